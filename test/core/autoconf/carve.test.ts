import { expect, test } from "vitest";
import { advertised, latest, router } from "./lan.ts";
import { addresses, hear, notices, routes } from "./support.ts";

const lease = (prefix, fields = {}) => ({ prefix, preferred: 14_400, valid: 28_800, ...fields });
const OLD = "2001:db8:100::/64";
const NEW = "2001:db8:200::/64";
const LIVE = { flags: 0xc0, valid: 5400, preferred: 2700 };
const STALE = { flags: 0xc0, valid: 0, preferred: 0 };
const THREE_LANS = ["wan", "lan", "lan2", "lan3"];

const subnets = (bench) => Object.fromEntries(bench.status().lanPrefixes.map(({ link, prefix }) => [link, prefix]));

/** The server replaces the prefix at the next renewal. */
function renumber(bench, upstream, prefix = "2001:db8:200::/56") {
  upstream.prefixes = [{ ...upstream.prefixes.at(-1), preferred: 0, valid: 0 }, lease(prefix)];
  bench.clock.advanceUntil(() => bench.status().prefixes.some((held) => held.prefix === prefix), "1h");
}

test("each LAN gets a /64 of its own, with a route and the gateway's address in it, and a mesh link none", () => {
  const { bench } = router({ links: ["wan", "mesh", "lan", "lan2"] });
  expect(subnets(bench)).toEqual({ lan: OLD, lan2: "2001:db8:100:1::/64" });
  expect(Object.keys(latest(bench, "lan2").prefixes)).toEqual(["2001:db8:100:1::/64"]);
  expect(
    addresses(bench, "delegation")
      .map(({ address }) => address)
      .sort(),
  ).toEqual(["2001:db8:100:1::1", "2001:db8:100::1"]);
  expect(routes(bench)).toMatchObject([
    { link: "lan", prefix: OLD },
    { link: "lan2", prefix: "2001:db8:100:1::/64" },
  ]);
  expect(advertised(bench, { link: "mesh" })).toEqual([]);
});

test("a link may name its subnet, and the others take the lowest that are free", () => {
  const link = [
    { name: "lan2", role: "lan", subnet: 0 },
    { name: "lan3", role: "lan", subnet: 0xff },
  ];
  const { bench } = router({ links: THREE_LANS, config: { link } });
  expect(subnets(bench)).toEqual({ lan: "2001:db8:100:1::/64", lan2: OLD, lan3: "2001:db8:100:ff::/64" });
});

test("an excluded prefix is stepped over, whatever its length", () => {
  for (const [excluded, expected] of [
    ["2001:db8:100::/64", ["1", "2", "3"]],
    ["2001:db8:100:1::8/126", ["", "2", "3"]],
    ["2001:db8:100::/60", ["10", "11", "12"]],
  ]) {
    const { bench } = router({ links: THREE_LANS, script: { prefixes: [lease("2001:db8:100::/56", { excluded })] } });
    expect(Object.values(subnets(bench)).map((prefix) => prefix.split(":")[3])).toEqual(expected);
  }
});

test("a prefix with too few /64s serves the links that it can, and is reported once for each other", () => {
  for (const [prefix, served] of [
    ["2001:db8:100::/63", 2],
    ["2001:db8:100::/64", 1],
    ["2001:db8:100::/80", 0],
  ]) {
    const { bench } = router({ links: THREE_LANS, script: { prefixes: [lease(prefix)] } });
    bench.clock.advance("1h");
    expect(bench.status().lanPrefixes).toHaveLength(served);
    expect(notices(bench)).toEqual({ "prefix-too-small": 3 - served });
    expect(latest(bench, "lan3").lifetime).toBe(0);
  }
});

test("no advertised lifetime outlasts the lease, and a lease that runs out is withdrawn", () => {
  const { bench, upstream } = router({
    script: { prefixes: [lease("2001:db8:100::/56", { preferred: 2000, valid: 4000 })] },
  });
  upstream.answers = () => false;
  bench.clock.advance("2h");
  const leasedAt = bench.named("prefix")[0].at;
  const all = advertised(bench, { from: leasedAt + 1 });
  for (const { at, prefixes, routes, dns, search } of all) {
    const left = (seconds) => Math.max(0, Math.floor((leasedAt + seconds * 1000 - at) / 1000));
    expect(prefixes[OLD]).toMatchObject({ valid: left(4000), preferred: left(2000) });
    expect(Math.max(...[routes, dns, search].flatMap(Object.values))).toBeLessThanOrEqual(left(4000));
  }
  expect(all).toContainEqual(expect.objectContaining({ at: leasedAt + 4_000_000, lifetime: 0 }));
  expect([addresses(bench, "delegation"), routes(bench)]).toEqual([[], []]);
});

test("a lease shorter than the interval is advertised at each renewal, so hosts never lose it", () => {
  const script = { renewS: 30, prefixes: [lease("2001:db8:100::/56", { preferred: 60, valid: 90 })] };
  const { bench } = router({ script });
  bench.clock.advance("30min");
  const all = advertised(bench, { from: 5000 });
  for (const [index, { at, prefixes }] of all.entries()) {
    expect(at + 1000 * prefixes[OLD].preferred).toBeGreaterThan(all[index + 1]?.at ?? bench.clock.now());
  }
  expect(all.length).toBeLessThan(130);
});

test("a replaced prefix is advertised as deprecated at once, beside the new one, for 90 minutes", () => {
  const { bench, upstream } = router();
  renumber(bench, upstream);
  const from = bench.clock.now();
  expect(latest(bench)).toMatchObject({
    at: from,
    lifetime: 2700,
    prefixes: { [OLD]: STALE, [NEW]: LIVE },
    routes: { "2001:db8:100::/56": 0, "2001:db8:200::/56": 5400 },
  });
  bench.clock.advance("2h");
  for (const { at, prefixes } of advertised(bench, { from })) expect(OLD in prefixes).toBe(at < from + 5_400_000);
  expect(addresses(bench, "delegation")).toMatchObject([{ address: "2001:db8:200::1" }]);
  expect(routes(bench)).toMatchObject([{ prefix: NEW }]);
});

test("a prefix that a Rebind replaces is advertised as deprecated", () => {
  const { bench, upstream } = router();
  upstream.answers = (type) => type !== "renew";
  renumber(bench, upstream);
  expect(upstream.heard.at(-1).type).toBe("rebind");
  expect(latest(bench).prefixes).toEqual({ [OLD]: STALE, [NEW]: LIVE });
});

test("a withdrawal goes on after a power cut, and is over for good once it has run its time", () => {
  const { bench, upstream } = router();
  renumber(bench, upstream);
  bench.restart({ downtime: "1h" });
  bench.clock.advance("1h");
  expect(latest(bench).prefixes).toEqual({ [OLD]: STALE, [NEW]: LIVE });
  bench.clock.advance("1h");
  bench.restart();
  bench.clock.advance("1min");
  expect(latest(bench).prefixes).toEqual({ [NEW]: LIVE });
});

test("a prefix that ran out while the gateway was off is withdrawn in its first advertisement", () => {
  for (const hasDate of [true, false]) {
    const { bench, upstream } = router();
    upstream.prefixes = [lease("2001:db8:200::/56")];
    if (!hasDate) bench.clock.epoch = undefined;
    bench.restart({ downtime: hasDate ? "9h" : "10s" });
    const from = bench.clock.now();
    bench.clock.advance("1min");
    expect(advertised(bench, { from })[0].prefixes[OLD]).toEqual(STALE);
    expect(latest(bench).prefixes).toEqual({ [OLD]: STALE, [NEW]: LIVE });
  }
});

test("a restart within the lease deprecates nothing", () => {
  const { bench, upstream } = router();
  upstream.answers = () => false;
  bench.restart({ downtime: "1min" });
  const from = bench.clock.now();
  bench.clock.advance("1min");
  expect(new Set(advertised(bench, { from }).map(({ prefixes }) => prefixes[OLD].preferred))).toEqual(new Set([2700]));
  expect(addresses(bench, "delegation")).toHaveLength(1);
});

test("a new subnet number withdraws the old /64 but not the route to the prefix", () => {
  const { bench } = router();
  bench.restart({
    config: {
      link: [
        { name: "wan", role: "uplink" },
        { name: "lan", role: "lan", subnet: 7 },
      ],
    },
  });
  bench.clock.advance("1min");
  expect(latest(bench).prefixes).toEqual({ [OLD]: STALE, "2001:db8:100:7::/64": LIVE });
  expect(latest(bench).routes).toEqual({ "2001:db8:100::/56": 5400 });
});

test("a prefix that comes back is no longer withdrawn", () => {
  const { bench, upstream } = router();
  renumber(bench, upstream);
  renumber(bench, upstream, "2001:db8:100::/56");
  expect(latest(bench).prefixes).toEqual({ [OLD]: LIVE, [NEW]: STALE });
});

test("a server that renumbers without end leaves the four latest stale prefixes, and room for the new one", () => {
  const { bench, upstream } = router({ script: { renewS: 60 } });
  for (let round = 10; round < 60; round++) renumber(bench, upstream, `2001:db8:${round}00::/56`);
  const stale = [55, 56, 57, 58].map((round) => [`2001:db8:${round}00::/64`, STALE]);
  expect(latest(bench).prefixes).toEqual({ ...Object.fromEntries(stale), "2001:db8:5900::/64": LIVE });
});

test("a generated unique local prefix is carved beside the delegated one, and is the same after a restart", () => {
  const ulaOf = (bench) => Object.keys(latest(bench).prefixes).filter((prefix) => prefix !== OLD);
  const config = { advertise: { ula: true } };
  const { bench } = router({ config });
  const ula = ulaOf(bench);
  expect(ula).toEqual([expect.stringMatching(/^fd..:\w+:\w+::\/64$/)]);
  bench.restart({ downtime: "1d" });
  bench.clock.advance("1min");
  expect(latest(bench).prefixes).toEqual({ [OLD]: LIVE, [ula[0]]: LIVE });
  expect(ulaOf(router({ config, id: 2 }).bench)).not.toEqual(ula);
});

test("a configured prefix is advertised with no DHCPv6 server at all", () => {
  const { bench } = router({
    script: { answers: () => false },
    config: { advertise: { prefix: "2001:db8:200::/48" } },
  });
  expect(latest(bench)).toMatchObject({ lifetime: 2700, prefixes: { [NEW]: LIVE } });
});

test("under a profile that waits for flags, M or O starts prefix delegation, and the prefix outlasts them", () => {
  for (const flags of [{ managed: true }, { other: true }]) {
    const { bench, upstream } = router({ config: { autoconf: { profile: "ubuntu-14.04" } } });
    expect(upstream.heard).toEqual([]);
    hear(bench, [], flags);
    hear(bench, []);
    bench.clock.advance("1d");
    expect(subnets(bench)).toEqual({ lan: OLD });
  }
});
