import { expect, test } from "vitest";
import { latest, router } from "./lan.ts";
import { addresses, hear, notices, ROUTER, routers, servers } from "./support.ts";
import { Upstream } from "./upstream.ts";

test("by default M turning on ends a Solicit's back-off at once", () => {
  const { bench, upstream } = router({ script: { answers: () => false } });
  bench.clock.advance("5h");
  upstream.answers = () => true;
  hear(bench, [], { managed: true });
  bench.clock.advance("1s");
  expect(addresses(bench, "dhcp")).toHaveLength(1);
});

test("by default O gets DNS from a server that is only stateless", () => {
  const { bench } = router({ script: { answers: (type) => type === "information-request" } });
  expect(servers(bench)).toEqual([]);
  hear(bench, [], { other: true });
  bench.clock.advance("30s");
  expect(servers(bench)).toEqual(["2001:db8::53"]);
});

test("by default M turning off lets the address run out, and the prefix and the LAN go on", () => {
  const { bench } = router();
  hear(bench, [], { managed: true });
  hear(bench, [], { lifetimeS: 65_535 });
  bench.clock.advance("7h");
  expect(addresses(bench, "dhcp")).toMatchObject([{ state: "deprecated" }]);
  bench.clock.advance("2h");
  expect(addresses(bench, "dhcp")).toEqual([]);
  expect(latest(bench)).toMatchObject({ lifetime: 2700, prefixes: { "2001:db8:100::/64": { valid: 5400 } } });
});

test("a router from the DHCPv6 router list outlives its own advertisement of lifetime 0, and serves the LAN", () => {
  const { bench } = router({ script: { options: { defaultRouters: [{ address: ROUTER, lifetime: 9000 }] } } });
  expect(routers(bench)).toHaveLength(2);
  hear(bench, [], { lifetimeS: 0 });
  expect(routers(bench)).toMatchObject([{ origin: "router-list" }]);
  expect(latest(bench).lifetime).toBe(2700);
});

test("the prefixes of two uplinks are both advertised, and one prefix from both only once", () => {
  for (const [prefix, expected] of [
    ["2001:db8:200::/48", ["2001:db8:100::/64", "2001:db8:200::/64"]],
    ["2001:db8:100::/56", ["2001:db8:100::/64"]],
  ]) {
    const { bench } = router({ links: ["wan", "wan2", "lan"] });
    new Upstream(bench, "wan2").prefixes = [{ prefix, preferred: 9000, valid: 9000 }];
    bench.clock.advance("1h");
    expect(Object.keys(latest(bench).prefixes)).toEqual(expected);
    expect(bench.status().counters.wakeups).toBeLessThan(100);
  }
});

test("more prefixes than the entry table has room for are reported, and the node still comes to rest", () => {
  const prefixes = [1, 2, 3, 4].map((net) => ({ prefix: `2001:db8:${net}00::/56`, preferred: 9000, valid: 9000 }));
  const config = { advertise: { ula: true, prefix: "2001:db8:900::/48" } };
  const { bench } = router({ links: ["wan", "lan", "lan2", "lan3"], script: { prefixes }, config });
  bench.clock.advance("1h");
  expect(notices(bench)["entry-table-full"]).toBeLessThan(20);
  expect(bench.status().counters.wakeups).toBeLessThan(200);
  expect(routers(bench)).toHaveLength(1);
  expect(latest(bench).lifetime).toBe(2700);
});

test("a mesh link is advertised to if it is asked for", () => {
  const link = [{ name: "mesh", role: "mesh", advertise: true }];
  const { bench } = router({ links: ["wan", "mesh"], config: { link } });
  expect(latest(bench, "mesh")).toMatchObject({ lifetime: 2700, prefixes: { "2001:db8:100::/64": { valid: 5400 } } });
});
