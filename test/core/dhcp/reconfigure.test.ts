import { createHmac } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { reconfigureKeyOption, signReconfigure } from "../../../host/wire/index.ts";
import {
  ADDRESS,
  both,
  bound,
  CLIENT,
  dnsOf,
  hex,
  noticesOf,
  OTHER_SERVER,
  PREFIX,
  prefixesOf,
  refusals,
  SERVER,
  scene,
  stateOf,
} from "./script.ts";

const KEY = hex("000102030405060708090a0b0c0d0e0f");
const withKey = (options = both(), counter = 5n) => ({
  ...options,
  authentication: reconfigureKeyOption(KEY, counter),
});

function reconfigure(counter, changes = {}, key = KEY) {
  const message = {
    type: "reconfigure",
    transactionId: 0,
    serverId: SERVER,
    clientId: CLIENT,
    reconfigureType: "renew",
  };
  return signReconfigure({ ...message, ...changes }, key, counter);
}

test("an authentic Reconfigure starts the exchange that it names, at once", () => {
  const { bench, server, clock } = bound(withKey());
  for (const [index, type] of ["renew", "rebind", "information-request"].entries()) {
    server.sends(reconfigure(BigInt(6 + index), { reconfigureType: type }));
    const sent = server.awaits(type, 0);
    expect(sent.serverId).toBe(type === "rebind" ? undefined : SERVER);
    server.replies({ ...(type === "information-request" ? {} : both()), dnsServers: [`2001:db8::${index + 1}`] });
    expect([stateOf(bench), ...dnsOf(bench), ...prefixesOf(bench)]).toEqual([
      "bound",
      `2001:db8::${index + 1}`,
      PREFIX,
    ]);
    clock.advance("10s");
  }
  expect(noticesOf(bench)).toEqual({ reconfigured: 3 });
});

test("the digest is HMAC-MD5 at every length around the end of a block", () => {
  const { server, clock } = bound(withKey());
  for (let padding = 0; padding < 70; padding++) {
    const counter = (6 + padding).toString(16).padStart(16, "0");
    const tail = `fff0 00${padding.toString(16).padStart(2, "0")} ${"5a".repeat(padding)}`;
    const bytes = hex(
      `0a000000 0002000a${SERVER} 0001000a${CLIENT} 0013000105 000b001c 030100 ${counter} 02 ${"00".repeat(16)} ${tail}`,
    );
    bytes.set(createHmac("md5", KEY).update(bytes).digest(), bytes.length - padding - 20);
    server.sends(bytes);
    expect(server.awaits("renew", 0).serverId).toBe(SERVER);
    server.replies(both());
    clock.advance("2s");
  }
});

test("a forged Reconfigure changes nothing, not even the counter", () => {
  const { bench, server } = bound(withKey());
  const { authentication } = reconfigure(99n);
  const forgeries = [
    [reconfigure(99n, {}, new Uint8Array(16)), "unauthenticated"],
    [{ ...reconfigure(99n), reconfigureType: "rebind" }, "unauthenticated"],
    [{ ...reconfigure(99n), authentication: undefined }, "unauthenticated"],
    [{ ...reconfigure(99n), authentication: { ...authentication, replayCounter: 100n } }, "unauthenticated"],
    [{ ...reconfigure(99n), authentication: { ...authentication, protocol: 2 } }, "unauthenticated"],
    [{ ...reconfigure(99n), authentication: reconfigureKeyOption(new Uint8Array(16), 99n) }, "unauthenticated"],
    [reconfigure(99n, { serverId: OTHER_SERVER }), "wrong-server"],
    [reconfigure(99n, { serverId: undefined }), "wrong-server"],
    [reconfigure(99n, { clientId: OTHER_SERVER }), "wrong-client"],
    [reconfigure(99n, { reconfigureType: undefined }), "malformed"],
    [reconfigure(99n, { reconfigureType: "solicit" }), "malformed"],
    [reconfigure(99n, { other: [{ code: 999, data: new Uint8Array(1340) }] }), "oversized"],
  ];
  for (const [message, reason] of forgeries) expect(refusals(bench, () => server.sends(message))).toEqual([reason]);
  expect(refusals(bench, () => server.sends(reconfigure(99n), { destination: "ff02::1" }))).toEqual(["foreign"]);
  server.sends(reconfigure(6n));
  server.awaits("renew", 0);
});

test("a replayed Reconfigure changes nothing, also after a power cut", () => {
  const { bench, server } = bound(withKey(both(), 0xffn));
  expect(refusals(bench, () => server.sends(reconfigure(0xffn)))).toEqual(["replayed"]);
  server.sends(reconfigure(2n ** 63n));
  server.awaits("renew", 0);
  bench.restart();
  server.awaits("rebind");
  server.replies(withKey(both(), 1n));
  for (const counter of [0x100n, 2n ** 63n])
    expect(refusals(bench, () => server.sends(reconfigure(counter)))).toEqual(["replayed"]);
  server.sends(reconfigure(2n ** 63n + 1n));
  server.awaits("renew", 0);
});

test("further Reconfigure messages are dropped until the exchange is complete", () => {
  const { bench, server } = bound(withKey());
  server.sends(reconfigure(6n));
  const { transactionId } = server.awaits("renew");
  expect(refusals(bench, () => server.sends(reconfigure(7n)))).toEqual(["unexpected-message"]);
  expect(server.awaits("renew").transactionId).toBe(transactionId);
  expect(prefixesOf(bench)).toEqual([PREFIX]);
});

test("with no key, with another server's key, or with reconfigure off, there is no Reconfigure", () => {
  const keyless = bound();
  const off = bound(withKey(), { reconfigure: false });
  expect(off.server.last.reconfigureAccept).toBeUndefined();
  for (const { bench, server } of [keyless, off]) {
    for (const key of [KEY, new Uint8Array(16)]) {
      expect(refusals(bench, () => server.sends(reconfigure(9n, {}, key)))).toEqual(["unauthenticated"]);
    }
  }
  const { bench, server } = bound(withKey());
  bench.restart();
  server.awaits("rebind");
  server.replies({ ...both(), serverId: OTHER_SERVER });
  expect(refusals(bench, () => server.sends(reconfigure(9n, { serverId: OTHER_SERVER })))).toEqual(["unauthenticated"]);
});

test("a saved key is not used once reconfigure is turned off", () => {
  const { bench, server } = bound(withKey());
  bench.restart({ config: { dhcp: { reconfigure: false } } });
  expect(refusals(bench, () => server.sends(reconfigure(9n)))).toEqual(["unauthenticated"]);
});

test("a stateless client follows Reconfigure too, but has nothing to renew", () => {
  const { bench, server } = scene({ mode: "stateless" });
  server.awaits("information-request");
  server.replies(withKey({}));
  expect(refusals(bench, () => server.sends(reconfigure(6n)))).toEqual(["unexpected-message"]);
  server.sends(reconfigure(6n, { reconfigureType: "information-request" }));
  expect(server.awaits("information-request", 0).serverId).toBe(SERVER);
  server.replies();
  expect(stateOf(bench)).toBe("informed");
});

test("a stateless client whose server fell silent after a Reconfigure asks any server at the refresh time", () => {
  const { bench, server } = scene({ mode: "stateless" });
  server.awaits("information-request");
  server.replies(withKey({ informationRefreshTime: 600 }));
  server.sends(reconfigure(6n, { reconfigureType: "information-request" }));
  expect(server.listens("599s").at(-1).serverId).toBe(SERVER);
  server.listens("1s");
  expect(server.awaits("information-request", "10min").serverId).toBeUndefined();
  server.replies({ serverId: OTHER_SERVER });
  expect(stateOf(bench)).toBe("informed");
});

test("saved state of version 1 gives back DUID, leases, server, key and counter", () => {
  const state = hex(readFileSync(new URL("saved-v1.hex", import.meta.url), "utf8").replace(/\s/g, ""));
  const { bench, server } = scene({}, { id: 7, saved: { state, date: Date.UTC(2026, 0, 1) - 60_000 } });
  expect(server.awaits("rebind")).toMatchObject({
    clientId: CLIENT,
    iaNa: [{ addresses: [{ address: ADDRESS }] }],
    iaPd: [{ prefixes: [{ prefix: PREFIX }] }],
  });
  server.replies(both());
  expect(refusals(bench, () => server.sends(reconfigure(5n)))).toEqual(["replayed"]);
  server.sends(reconfigure(6n));
  expect(server.awaits("renew", 0).serverId).toBe(SERVER);
});
