import { expect, test } from "vitest";
import { toHex } from "../../../host/text.ts";
import {
  ADDRESS,
  addressesOf,
  both,
  bound,
  CLIENT,
  dnsOf,
  FOR_EVER,
  na,
  noticesOf,
  OTHER_SERVER,
  PREFIX,
  pd,
  prefixesOf,
  refused,
  routesOf,
  SERVER,
  scene,
} from "./script.ts";

const CONFIGURATION = {
  dnsServers: ["2001:db8::53"],
  routes: [{ preference: 1, tos: 0, metric: 1, prefix: "2001:db8:9::/48", nextHop: "fe80::1" }],
};
const NEW_PREFIX = "2001:db8:200::/56";
const DAY_S = 86_400;

test("Renew goes to the server at the earliest T1 with every lease, and its Reply extends them", () => {
  const { bench, server, at } = bound({ ...na(), ...pd({ t1: 500 }) });
  expect(server.awaits("renew")).toMatchObject({
    at: at + 500_000,
    clientId: CLIENT,
    serverId: SERVER,
    iaNa: [{ t1: 0, t2: 0, addresses: [{ address: ADDRESS, preferred: 0, valid: 0 }] }],
    iaPd: [{ t1: 0, t2: 0, prefixes: [{ prefix: PREFIX }] }],
  });
  server.replies(both());
  expect(bench.status().prefixes).toMatchObject([{ preferredSeconds: 2000, validSeconds: 3000 }]);
  expect(server.awaits("renew").at).toBe(at + 1_500_000);
});

test("Rebind names no server, and the one that answers takes over", () => {
  const { server, at } = bound();
  server.listens("1597s");
  const rebind = server.awaits("rebind");
  expect(rebind.at).toBe(at + 1_600_000);
  expect(rebind.serverId).toBeUndefined();
  server.replies({ ...both(), serverId: OTHER_SERVER });
  expect(server.awaits("renew").serverId).toBe(OTHER_SERVER);
});

test("NoBinding with T1 = T2 = 0 is no renewal: a Request follows", () => {
  const { bench, server } = bound();
  const renew = server.awaits("renew");
  server.replies({ ...na(), iaPd: refused("NoBinding") });
  expect(bench.status().prefixes).toMatchObject([{ prefix: PREFIX, validSeconds: 2000 }]);
  expect(server.awaits("request")).toMatchObject({
    at: renew.at,
    serverId: SERVER,
    iaNa: [{ addresses: [{ address: ADDRESS }] }],
    iaPd: [{ prefixes: [{ prefix: PREFIX }] }],
  });
  server.replies(both());
  expect(server.awaits("renew").at).toBe(renew.at + 1_000_000);
});

test("when that Request fails too, the leases stay and any server is asked, ever more slowly", () => {
  const { bench, server, clock, at } = bound();
  for (let type = "renew"; clock.now() < at + 2_000_000; type = "rebind") {
    server.awaits(type);
    server.replies({ iaNa: refused("NoBinding") });
    server.awaits("request");
    server.replies({ iaNa: refused("NoAddrsAvail") });
  }
  expect(server.heard.length).toBeLessThan(30);
  expect(addressesOf(bench)).toEqual([ADDRESS]);
});

test("a Rebind that ends the old prefix and brings a new one renumbers the LAN at once", () => {
  const { bench, server, clock } = bound(both(), {}, { links: ["wan", "lan"] });
  server.listens("1597s");
  server.awaits("rebind");
  bench.links.lan.sent();
  const prefixes = [
    { prefix: PREFIX, preferred: 0, valid: 0 },
    { prefix: NEW_PREFIX, preferred: 2000, valid: 3000 },
  ];
  server.replies({ ...na(), ...pd({ prefixes }) });
  expect(prefixesOf(bench)).toEqual([NEW_PREFIX]);
  clock.advance("4s");
  const advertisement = bench.links.lan.sent().find(({ packet }) => packet[40] === 134);
  // A prefix information option's valid and preferred lifetimes, a reserved word, and the start of the old prefix.
  expect(toHex(advertisement.packet)).toContain("00000000000000000000000020010db80100");
  expect(server.awaits("renew").iaPd[0].prefixes).toMatchObject([{ prefix: NEW_PREFIX }]);
});

test("with no answer past T2, address, prefix and routes stay until their own lifetimes end", () => {
  const routers = [{ address: "fe80::2", lifetime: 2500 }];
  const { bench, server, at } = bound({
    ...na({}, { valid: 2800 }),
    ...pd(),
    ...CONFIGURATION,
    defaultRouters: routers,
  });
  const sent = server.listens("1h");
  const ends = bench.events
    .filter(({ action }) => action === "remove")
    .map((event) => [event.event, (event.at - at) / 1000]);
  expect(ends).toEqual([
    ["route", 2500],
    ["address", 2800],
    ["prefix", 3000],
    ["dns", 3000],
    ["route", 3000],
  ]);
  expect(bench.named("address").find(({ state }) => state === "deprecated").at).toBe(at + 2_000_000);
  expect(sent.find(({ type }) => type === "solicit").at - at - 3_000_000).toBeLessThan(1000);
  expect(
    sent
      .filter((message) => message.type === "rebind" && message.at > at + 2_800_000)
      .flatMap(({ iaNa }) => iaNa[0].addresses ?? []),
  ).toEqual([]);
});

test("NoAddrsAvail beside a good prefix: the prefix times the renewal, which asks for the address again", () => {
  const { bench, server, at } = bound({ iaNa: refused("NoAddrsAvail"), ...pd() });
  expect([...addressesOf(bench), ...prefixesOf(bench)]).toEqual([PREFIX]);
  const renew = server.awaits("renew");
  expect(renew.at).toBe(at + 1_000_000);
  expect(renew.iaNa).toEqual([{ iaid: 1, t1: 0, t2: 0 }]);
  server.replies(both());
  server.listens("2s");
  expect(addressesOf(bench)).toEqual([ADDRESS]);
});

test("the client picks the T1 and T2 that the server leaves at 0", () => {
  const cases = [
    [{ t1: 300, t2: 0 }, [300, 1600]],
    [{ t1: 0, t2: 0 }, [1000, 1600]],
    [{ t1: 0, t2: 400 }, [300, 400]],
    [{ t1: 1900, t2: 0 }, [1900, 2375]],
  ];
  for (const [times, [renewSeconds, rebindSeconds]] of cases) {
    const { bench, server } = scene();
    server.grants(na(times));
    expect(bench.status().links[0].client).toEqual({ state: "bound", renewSeconds, rebindSeconds });
  }
});

test("T1 above T2 discards that IA, and preferred above valid that lease", () => {
  const badIa = bound({ ...na({ t1: 900, t2: 800 }), ...pd() }).bench;
  expect([...addressesOf(badIa), ...prefixesOf(badIa)]).toEqual([PREFIX]);
  const addresses = [
    { address: "2001:db8:1::bad", preferred: 3001, valid: 3000 },
    { address: ADDRESS, preferred: 3000, valid: 3000 },
  ];
  const badLease = bound({ ...na({ addresses }), ...pd({}, { preferred: 9, valid: 8 }) }).bench;
  expect([...addressesOf(badLease), ...prefixesOf(badLease)]).toEqual([ADDRESS]);
  expect([noticesOf(badIa), noticesOf(badLease)]).toEqual([{ "invalid-lease": 1 }, { "invalid-lease": 2 }]);
});

test("infinity never expires and is never renewed", () => {
  for (const time of [0, FOR_EVER]) {
    const { bench, server } = bound(
      na({ t1: time, t2: time }, { preferred: FOR_EVER, valid: FOR_EVER }),
      {},
      { links: ["mesh"] },
    );
    expect(server.listens(2 ** 32 * 1000 + 1000)).toEqual([]);
    expect(bench.status().addresses.at(-1)).toMatchObject({
      address: ADDRESS,
      state: "preferred",
      validSeconds: Infinity,
    });
  }
});

test("lifetimes and uptime past 49.7 days do not wrap", () => {
  const long = na({ t1: 60 * DAY_S, t2: 100 * DAY_S }, { preferred: 110 * DAY_S, valid: 120 * DAY_S });
  const { bench, server, at } = bound(long);
  for (let round = 1; round <= 3; round++) {
    expect(server.awaits("renew", "61d").at).toBe(at + round * 60 * DAY_S * 1000);
    expect(bench.status().addresses.at(-1)).toMatchObject({ address: ADDRESS, validSeconds: 60 * DAY_S });
    server.replies(long);
  }
});

test("a lease that a Reply does not name is left as it was, and its IA is asked for again in time", () => {
  const { bench, server } = bound();
  const renew = server.awaits("renew");
  server.replies(na({ t1: 5000, t2: 8000 }, { preferred: 9000, valid: 9000 }));
  expect(bench.status().prefixes).toMatchObject([{ validSeconds: 2000 }]);
  expect(server.awaits("renew").at).toBe(renew.at + 1_000_000);
});

test("a Reply that extends nothing counts as none", () => {
  const { bench, server } = bound({ ...both(), ...CONFIGURATION });
  const { transactionId } = server.awaits("renew");
  server.replies({});
  expect(server.awaits("renew").transactionId).toBe(transactionId);
  expect(dnsOf(bench)).toHaveLength(1);
});

test("when the server ends every lease, all that came with them goes and discovery starts", () => {
  const { bench, server } = bound({ ...na(), ...CONFIGURATION, searchList: ["example.net"] });
  server.awaits("renew");
  server.replies(na({}, { preferred: 0, valid: 0 }));
  expect([...addressesOf(bench), ...dnsOf(bench), ...routesOf(bench), ...bench.status().dns.search]).toEqual([]);
  expect(server.awaits("solicit", "1s").iaNa[0].addresses).toBeUndefined();
});

test("multicast, link-local and unspecified leases, and those with a failure status, are not used", () => {
  const addresses = ["ff02::1", "fe80::9", "::", "::1"].map((address) => ({ address, preferred: 9, valid: 9 }));
  addresses.push({ address: ADDRESS, preferred: 9, valid: 9, status: { code: "NotOnLink" } });
  const { bench } = bound({ ...na({ addresses }), ...pd() });
  expect([...addressesOf(bench), ...prefixesOf(bench)]).toEqual([PREFIX]);
});

test("eight leases are kept, and more are counted", () => {
  const addresses = Array.from({ length: 11 }, (_, index) => ({
    address: `2001:db8::${index + 1}`,
    preferred: 99,
    valid: 99,
  }));
  const { bench } = bound({ ...na({ addresses }), ...CONFIGURATION });
  expect(addressesOf(bench)).toHaveLength(8);
  expect(dnsOf(bench)).toHaveLength(1);
  expect(noticesOf(bench)).toEqual({ "too-many-items": 3 });
});
