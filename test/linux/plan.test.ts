import { expect, test } from "vitest";
import { plan } from "../../host/linux/plan.ts";

const NOW = 1_000_000;
const [WAN0, WAN1, LAN0, TUN] = [10, 11, 12, 20];
const LINKS = ["wan0", "wan1", "lan0"].map((name, at) => ({ name, metric: 100 * (at + 1), up: true }));

const route = (fields) => ({
  link: "wan0",
  origin: "router-list",
  prefix: "::/0",
  via: "fe80::1",
  preference: 128,
  metric: 0,
  tos: 0,
  validSeconds: 100,
  ...fields,
});
const address = (fields) => ({
  link: "wan0",
  origin: "dhcp",
  address: "2001:db8::5",
  prefixLength: 128,
  state: "preferred",
  preferredSeconds: 50,
  validSeconds: 100,
  ...fields,
});

function planned(state, { silent = [], tun } = {}) {
  const devices = new Map([
    ["wan0", WAN0],
    ["wan1", WAN1],
    ["lan0", LAN0],
  ]);
  const isSilent = (router) => silent.includes(router.address);
  return plan(
    { links: LINKS, addresses: [], prefixes: [], routes: [], domains: [], ...state },
    { now: NOW, devices, tun, isSilent },
  );
}

test("default routers go by uplink, then preference, then their place in the list, and never share a metric", () => {
  const routes = [
    route({ link: "wan1", origin: "advertisement", via: "fe80::4", preference: 192 }),
    route({ via: "fe80::3", metric: 1 }),
    route({ via: "fe80::2" }),
    route({ origin: "advertisement", via: "fe80::1", preference: 192 }),
  ];
  expect(planned({ routes }).map(({ nextHop, metric }) => `${nextHop} ${metric}`)).toEqual([
    "fe80::1 512",
    "fe80::2 513",
    "fe80::3 514",
    "fe80::4 515",
  ]);
});

test("a route keeps its own metric unless a preferred rival has a higher one", () => {
  const option = { origin: "dhcp", prefix: "2001:db8:a::/48" };
  const routes = [route({ ...option, metric: 5 }), route({ ...option, link: "wan1", preference: 200, metric: 90 })];
  expect(planned({ routes })).toMatchObject([
    { device: WAN1, metric: 90 },
    { device: WAN0, metric: 91 },
  ]);
});

test("one router from two sources is one route, which lasts as long as either", () => {
  const routes = [route({}), route({ origin: "advertisement", validSeconds: 900 })];
  expect(planned({ routes })).toMatchObject([{ validUntil: NOW + 900_000 }]);
});

test("no route from upstream takes the LAN's own prefix", () => {
  const prefix = "2001:db8:100::/64";
  const routes = [
    route({ origin: "dhcp", prefix, preference: 255, metric: 1 }),
    route({ link: "lan0", origin: "delegation", prefix, via: undefined }),
  ];
  expect(planned({ routes })).toMatchObject([
    { device: LAN0, metric: 512 },
    { device: WAN0, metric: 513 },
  ]);
});

test("a silent router is passed over only where another route reaches", () => {
  const specific = route({ origin: "dhcp", prefix: "2001:db8:a::/48", metric: 1 });
  const other = route({ link: "wan1", via: "fe80::2" });
  const silent = ["fe80::1"];
  expect(planned({ routes: [route({}), specific, other] }, { silent })).toMatchObject([{ nextHop: "fe80::2" }]);
  expect(planned({ routes: [route({}), { ...other, prefix: "2001:db8:b::/48" }] }, { silent })).toHaveLength(2);
});

test("a delegated prefix is unreachable, but for the excluded part, which lies upstream", () => {
  const prefixes = [{ link: "wan0", prefix: "2001:db8:100::/56", excluded: "2001:db8:100:1::/64", validSeconds: 9 }];
  const [, excluded, unreachable] = planned({ prefixes, routes: [route({})] });
  expect(excluded).toMatchObject({ address: "2001:db8:100:1::", length: 64, nextHop: "fe80::1" });
  expect(unreachable).toMatchObject({ address: "2001:db8:100::", length: 56 });
  expect(unreachable.device).toBeUndefined();
});

test("optimistic and deprecated addresses are not preferred, and link-local ones are left to the link", () => {
  const addresses = [
    address({}),
    address({ state: "optimistic" }),
    address({ state: "deprecated", validSeconds: Infinity }),
    address({ origin: "link-local" }),
  ];
  expect(planned({ addresses }).map(({ preferredUntil, validUntil }) => [preferredUntil, validUntil])).toEqual([
    [NOW + 50_000, NOW + 100_000],
    [0, NOW + 100_000],
    [0, Infinity],
  ]);
});

test("the TUN device gets the domains, and the address of a node whose only link is a radio", () => {
  const objects = planned(
    { addresses: [address({ link: "udp:7001" })], domains: [{ address: "ff04::1" }] },
    { tun: TUN },
  );
  expect(objects.every(({ device }) => device === TUN)).toBe(true);
  expect(objects.map(({ address, length }) => `${address}/${length}`)).toEqual(
    expect.arrayContaining(["ff03::/16", "ff04::1/128", "2001:db8::5/128"]),
  );
});
