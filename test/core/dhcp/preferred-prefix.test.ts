import { expect, test } from "vitest";
import { toHex } from "../../../host/text.ts";
import { ADDRESS, addressesOf, na, OTHER_SERVER, refused, SERVER, scene, typesOf } from "./script.ts";

const WANTED = { preferred_prefixes: ["2001:db8:1::/48", "fd00::/9"] };
const OUTSIDE = "2001:db8:2::10";
const refusal = (code) => ({
  iaNa: [{ iaid: 1, t1: 0, t2: 0, preferredPrefixes: { prefixes: ["2001:db8:1::/48"], status: { code } } }],
});

/** Both servers offer; the first has the higher preference. Returns the Request. */
function discover(server) {
  server.awaits("solicit");
  server.advertises({ ...na(), preference: 255 });
  if (server.heard.at(-1).type === "solicit") server.advertises({ ...na(), serverId: OTHER_SERVER });
  return server.awaits("request");
}
const asked = ({ serverId, iaNa }) => [serverId, iaNa[0].preferredPrefixes !== undefined];

test("the option stands only in a Request, inside IA_NA and IA_TA, and turns Rapid Commit off", () => {
  const { server } = scene({ ...WANTED, temporary_address: true });
  const request = discover(server);
  const option = "fdeb000a3020010db8000109fd00";
  expect(toHex(request.datagram.payload).split(option)).toHaveLength(3);
  expect([request.iaNa, request.iaTa].map(([ia]) => ia.preferredPrefixes.prefixes)).toEqual(
    Array(2).fill(WANTED.preferred_prefixes),
  );
  server.replies(na());
  for (const message of [server.heard[0], server.awaits("renew")]) {
    expect(toHex(message.datagram.payload)).not.toContain(option);
    expect(message.optionRequest).not.toContain(65003);
    expect(message.rapidCommit).toBeUndefined();
  }
});

test("on OptionUnsupported the next server is asked, and last the best one without the option", () => {
  const { bench, server, clock } = scene(WANTED);
  expect(asked(discover(server))).toEqual([SERVER, true]);
  server.replies(refusal("OptionUnsupported"));
  expect(asked(discover(server))).toEqual([OTHER_SERVER, true]);
  server.replies({ ...refusal("OptionUnsupported"), serverId: OTHER_SERVER });
  expect(asked(discover(server))).toEqual([SERVER, false]);
  server.replies(na({}, { address: OUTSIDE }));
  clock.advance("2s");
  expect(addressesOf(bench)).toEqual([OUTSIDE]);
});

test("an endless row of refusing servers is given up after four", () => {
  const { server } = scene(WANTED);
  const carried = [1, 2, 3, 4, 5].map((index) => {
    const serverId = `${SERVER}0${index}`;
    server.awaits("solicit");
    server.advertises({ ...na(), serverId });
    const request = server.awaits("request");
    server.replies({ ...refusal("OptionUnsupported"), serverId });
    return asked(request)[1];
  });
  expect(carried).toEqual([true, true, true, true, false]);
});

test("on NotOnLink, wherever it stands, the same server is asked without the option", () => {
  for (const reply of [refusal("NotOnLink"), { iaNa: refused("NotOnLink") }, { status: { code: "NotOnLink" } }]) {
    const { server } = scene(WANTED);
    discover(server);
    server.replies(reply);
    expect(asked(server.awaits("request", 0))).toEqual([SERVER, false]);
  }
});

test("addresses outside the prefixes are kept, or with release_other_addresses released unused", () => {
  const addresses = [ADDRESS, OUTSIDE, "fd7f::1", "fd80::1"].map((address) => ({
    address,
    preferred: 2000,
    valid: 3000,
  }));
  const keeping = scene(WANTED);
  discover(keeping.server);
  keeping.server.replies(na({ addresses }));
  expect(keeping.server.listens("1min")).toEqual([]);
  expect(addressesOf(keeping.bench)).toHaveLength(4);

  const { bench, server } = scene({ ...WANTED, release_other_addresses: true });
  discover(server);
  server.replies(na({ addresses }));
  expect(server.awaits("release").iaNa[0].addresses).toMatchObject([{ address: OUTSIDE }, { address: "fd80::1" }]);
  expect(typesOf(server.listens("1min"))).toEqual(["release", "release", "release"]);
  expect(addressesOf(bench)).toEqual([ADDRESS, "fd7f::1"]);
});

test("a server with only other addresses is tried once, and then taken as it is", () => {
  const { bench, server, clock } = scene({ ...WANTED, release_other_addresses: true });
  const outside = na({}, { address: OUTSIDE });
  for (const carries of [true, false]) {
    server.awaits("solicit");
    server.advertises(outside);
    expect(asked(server.awaits("request"))).toEqual([SERVER, carries]);
    server.replies(outside);
    if (!carries) break;
    server.awaits("release");
    server.replies();
  }
  clock.advance("2s");
  expect(addressesOf(bench)).toEqual([OUTSIDE]);
});
