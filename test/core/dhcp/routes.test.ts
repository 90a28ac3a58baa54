import { expect, test } from "vitest";
import { buildIcmp } from "../../../host/net/packet.ts";
import {
  addressesOf,
  both,
  bound,
  CLIENT,
  dnsOf,
  hex,
  na,
  noticesOf,
  routesOf,
  ScriptedServer,
  scene,
} from "./script.ts";

const ROUTER_1 = "fe800000000000000000000000000001";
const ROUTER_2 = "fe800000000000000000000000000002";
const routerList = (data, code = 65001) => ({ ...both(), other: [{ code, data: hex(data) }] });
const route = (changes = {}) => ({
  preference: 10,
  tos: 0,
  metric: 100,
  prefix: "2001:db8:9::/48",
  nextHop: "fe80::1",
  ...changes,
});
const hopsOf = (bench) => routesOf(bench).map(({ via }) => via);

test("the router list gives routers in order, with MACs, and its last item may end after the lifetime", () => {
  const { bench, server } = scene();
  server.grants(routerList(`${ROUTER_1} 0708 06 020000000aaa ${ROUTER_2} 0e10`));
  expect(server.last.optionRequest).toContain(65001);
  expect(routesOf(bench)).toEqual([
    expect.objectContaining({
      prefix: "::/0",
      via: "fe80::1",
      mac: "02:00:00:00:0a:aa",
      validSeconds: 1800,
      metric: 0,
    }),
    expect.objectContaining({ prefix: "::/0", via: "fe80::2", validSeconds: 3600, metric: 1, origin: "router-list" }),
  ]);
  expect(routesOf(bench)[1].mac).toBeUndefined();
});

test("a router lifetime above 9,000 s counts as 9,000, and a link-layer address of another size is passed over", () => {
  const { bench, server } = scene();
  server.grants(routerList(`${ROUTER_1} ffff 08 0200000000000aaa ${ROUTER_2} 2329 00`));
  expect(routesOf(bench).map(({ validSeconds, mac }) => [validSeconds, mac])).toEqual([
    [9000, undefined],
    [9000, undefined],
  ]);
});

test("lifetime 0 removes the router, its neighbour entry and the routes through it", () => {
  const routes = [route(), route({ prefix: "2001:db8:a::/48", nextHop: "fe80::2" })];
  const { bench, server } = bound({ ...routerList(`${ROUTER_1} 2328 06 020000000aaa`), routes });
  server.awaits("renew");
  server.replies({ ...routerList(`${ROUTER_1} 0000`), routes });
  expect(hopsOf(bench)).toEqual(["fe80::2"]);
  expect(bench.named("route")).toContainEqual(
    expect.objectContaining({ action: "remove", prefix: "::/0", mac: "02:00:00:00:0a:aa" }),
  );
});

test("a router that would end before T1 brings the renewal forward, but never closer than 5 s", () => {
  for (const [lifetime, seconds] of [
    [600, 300],
    [10, 5],
    [1, 5],
  ]) {
    const reply = { ...both(), defaultRouters: [{ address: "fe80::1", lifetime }] };
    const { server, at } = bound(reply);
    for (let round = 1; round <= 3; round++) {
      expect(server.awaits("renew").at).toBe(at + round * seconds * 1000);
      server.replies(reply);
    }
  }
});

test("a stateless client refreshes in time to keep its router", () => {
  const { bench, server } = scene({ mode: "stateless" });
  for (let round = 0; round < 5; round++) {
    server.awaits("information-request");
    server.replies({ defaultRouters: [{ address: "fe80::1", lifetime: 120 }] });
  }
  expect(bench.named("route").map(({ action }) => action)).toEqual(Array(5).fill("set"));
});

test("a broken router list is counted and leaves the old routers", () => {
  for (const data of [`${ROUTER_2} 07`, `${ROUTER_2} 0708 06 0200`, `${ROUTER_2} 0708 00 fe80`]) {
    const { bench, server } = bound(routerList(`${ROUTER_1} 2328`));
    server.awaits("renew");
    server.replies(routerList(data));
    expect([hopsOf(bench), noticesOf(bench)]).toEqual([["fe80::1"], { "invalid-option": 1 }]);
  }
});

test("routers from the list and from advertisements do not remove each other", () => {
  const { bench, server } = bound(routerList(`${ROUTER_1} 2328`));
  const advertise = (lifetime) =>
    bench.links.wan.inject(
      buildIcmp({ source: "fe80::1", destination: "ff02::1" }, hex(`86000000 4080${lifetime} 00000000 00000000`)),
    );
  const origins = () => routesOf(bench).map(({ origin }) => origin);
  advertise("2328");
  advertise("0000");
  expect(origins()).toEqual(["router-list"]);
  advertise("2328");
  server.awaits("renew");
  server.replies(routerList(`${ROUTER_1} 0000`));
  expect(origins()).toEqual(["advertisement"]);
});

test("an advertisement with router lifetime 0 gives no default route, and its prefix still counts", () => {
  const { bench, clock } = scene();
  const prefix = "0304 40c0 00001000 00000800 00000000 20010db8000700000000000000000000";
  bench.links.wan.inject(
    buildIcmp({ source: "fe80::1", destination: "ff02::1" }, hex(`86000000 40000000 00000000 00000000 ${prefix}`)),
  );
  clock.advance("3s");
  expect(routesOf(bench).map((entry) => entry.prefix)).toEqual(["2001:db8:7::/64"]);
  expect(bench.status().addresses.at(-1).address).toMatch(/^2001:db8:7:/);
});

test("the codes of the draft options are settings", () => {
  const { bench, server } = bound(
    routerList(`${ROUTER_1} 2328`, 66),
    {},
    { config: { codes: { default_router_list: 66 } } },
  );
  expect(server.last.optionRequest).toContain(66);
  expect(server.last.optionRequest).not.toContain(65001);
  expect(hopsOf(bench)).toEqual(["fe80::1"]);
});

test("route information gives preference, TOS, metric and next hop, with bits past the length cleared", () => {
  const { bench, server } = scene();
  const items = `c8 b8 270f 2f 20010db80009ffffffffffffffffffff ${ROUTER_1} 01 00 0001 40 20010db8000a00000000000000000000 ${"00".repeat(16)}`;
  server.grants(routerList(items, 65002));
  expect(server.last.optionRequest).toContain(65002);
  const routes = routesOf(bench).toSorted((a, b) => b.metric - a.metric);
  expect(routes).toMatchObject([
    { prefix: "2001:db8:8::/47", via: "fe80::1", preference: 200, tos: 0xb8, metric: 9999, validSeconds: 3000 },
    { prefix: "2001:db8:a::/64", preference: 1, tos: 0, metric: 1 },
  ]);
  expect(routes[1].via).toBeUndefined();
});

test("for one prefix and TOS the higher preference wins, then the lower metric, then the later item", () => {
  const winners = (...changes) =>
    hopsOf(
      bound({ ...both(), routes: changes.map((change, index) => route({ nextHop: `fe80::${index + 1}`, ...change })) })
        .bench,
    );
  expect(winners({ preference: 11, metric: 9999 }, { metric: 1 })).toEqual(["fe80::1"]);
  expect(winners({ metric: 99 }, {})).toEqual(["fe80::1"]);
  expect(winners({}, {}, { preference: 255, metric: 0 })).toEqual(["fe80::2"]);
  expect(winners({}, { tos: 4 }, { prefix: "2001:db8:9::/49" })).toEqual(["fe80::1", "fe80::2", "fe80::3"]);
});

test("routes with a bad metric, length or next hop are counted and skipped", () => {
  const item = (metric, length, hop = ROUTER_1) => `01 00 ${metric} ${length} 20010db8000900000000000000000000 ${hop}`;
  const bad = [
    item("0000", "30"),
    item("2710", "30"),
    item("0001", "81"),
    item("0001", "30", `ff02${"00".repeat(14)}`),
  ];
  const { bench } = bound(routerList([...bad, item("0005", "80")].join(""), 65002));
  expect([routesOf(bench).map(({ metric }) => metric), noticesOf(bench)]).toEqual([[5], { "invalid-option": 4 }]);
  expect(routesOf(bound(routerList(`${item("0005", "30")} 00`, 65002)).bench)).toEqual([]);
});

test("a Reply replaces the link's routes, and leaves alone those that stay", () => {
  const kept = route({ prefix: "2001:db8:a::/48" });
  const { bench, server } = bound({ ...both(), routes: [route(), kept] });
  server.awaits("renew");
  server.replies({ ...both(), routes: [kept, route({ nextHop: "fe80::2" })] });
  expect(hopsOf(bench)).toEqual(["fe80::1", "fe80::2"]);
  expect(bench.named("route").filter(({ action }) => action === "remove")).toMatchObject([
    { prefix: "2001:db8:9::/48" },
  ]);
});

test("four routers and twelve routes are kept, and more are counted", () => {
  const many = (length, make) => Array.from({ length }, (_, index) => make(index + 1));
  const { bench } = bound({
    ...both(),
    defaultRouters: many(6, (index) => ({ address: `fe80::${index}`, lifetime: 9000 })),
    routes: many(15, (index) => route({ prefix: `2001:db8:${index}::/48` })),
  });
  expect([routesOf(bench).length, noticesOf(bench)]).toEqual([16, { "too-many-items": 5 }]);
});

test("with route_retry a client that got no routes asks again, at that rate", () => {
  const { server, at } = bound(both(), { route_retry: "2min" });
  expect(server.awaits("renew").at).toBe(at + 120_000);
  server.replies({ ...both(), routes: [route()] });
  expect(server.awaits("renew").at).toBe(at + 1_120_000);
});

function twoUplinks() {
  const { bench, server, clock } = scene({}, { links: ["wan", "wan2"] });
  const servers = [server, new ScriptedServer(bench, "wan2")];
  const replies = [1, 2].map((iaid) => ({
    ...na({ iaid }, { address: `2001:db8:${iaid}::10` }),
    dnsServers: [`2001:db8:${iaid}::53`],
    defaultRouters: [{ address: `fe80::${iaid}`, lifetime: 600 }],
    routes: [route({ nextHop: `fe80::${iaid}` })],
  }));
  for (const [index, each] of servers.entries()) each.grants(replies[index]);
  clock.advance("2s");
  return { bench, servers, replies };
}
const linksOf = (bench) =>
  routesOf(bench)
    .map(({ link }) => link)
    .sort();

test("each uplink has its own IAID, lease, routers and routes under one DUID", () => {
  const { bench, servers } = twoUplinks();
  expect(servers.map(({ last }) => [last.clientId, last.iaNa[0].iaid])).toEqual([
    [CLIENT, 1],
    [CLIENT, 2],
  ]);
  expect(addressesOf(bench)).toEqual(["2001:db8:1::10", "2001:db8:2::10"]);
  expect(linksOf(bench)).toEqual(["wan", "wan", "wan2", "wan2"]);
});

test("when an uplink loses carrier only the other's routes are left, until it is back", () => {
  const { bench } = twoUplinks();
  bench.links.wan.setCarrier(false);
  expect([linksOf(bench), dnsOf(bench)]).toEqual([["wan2", "wan2"], ["2001:db8:2::53"]]);
  bench.links.wan.setCarrier(true);
  expect(linksOf(bench)).toHaveLength(4);
});

test("when an uplink goes silent its router and the routes through it end, and the other's stay", () => {
  const { bench, servers, replies } = twoUplinks();
  for (let round = 0; round < 3; round++) {
    servers[1].awaits("renew");
    servers[1].replies(replies[1]);
  }
  expect(linksOf(bench)).toEqual(["wan2", "wan2"]);
});
