import { expect, test } from "vitest";
import { sealSections } from "../../../host/core/stored.ts";
import { STATE_MAGIC } from "../../../host/generated/boundary.ts";
import { readAddress } from "../../../host/net/address.ts";
import { Bench } from "../../support/bench.ts";
import {
  addresses,
  advertisement,
  EUI64,
  FOREVER,
  HOUR,
  hear,
  host,
  notices,
  pio,
  routerMac,
  routers,
  routes,
  sentIcmp,
  servers,
  squat,
} from "./support.ts";

const PREFIX = "2001:db8:1::/64";
const stable = (options) => host({ autoconf: { identifier: "stable" }, ...options });
const history = (bench, origin = "advertisement") =>
  bench
    .named("address")
    .filter((event) => event.origin === origin)
    .map(({ action, state, at }) => [action === "set" ? state : action, at]);
const probes = (bench) =>
  sentIcmp(bench.links.wan, 135)
    .map(({ at, payload }) => ({ at, target: readAddress(payload, 8) }))
    .filter(({ target }) => !target.startsWith("fe80"));

test("an address is tentative, then preferred, deprecated and invalid", () => {
  const bench = host();
  hear(bench, [pio(PREFIX, { preferredS: 100, validS: 200 })]);
  bench.clock.advance("1h");
  const [probe] = probes(bench);
  expect(probes(bench)).toMatchObject([{ target: EUI64 }]);
  expect(probe.at).toBeGreaterThan(1000);
  expect(probe.at).toBeLessThan(2000);
  expect(history(bench)).toEqual([
    ["preferred", probe.at + 1000],
    ["deprecated", 101_000],
    ["remove", 201_000],
  ]);
});

test("no address comes from a prefix without A, of another length, inverted or already over", () => {
  const bench = host();
  hear(bench, [
    pio("2001:db8:1::/64", { autonomous: false }),
    pio("2001:db8:2::/56"),
    pio("2001:db8:3::/64", { preferredS: 200, validS: 100 }),
    pio("2001:db8:4::/64", { preferredS: 0, validS: 0 }),
  ]);
  expect(probes(bench)).toEqual([]);
  expect(routes(bench)).toHaveLength(3);
});

test("the two-hour rule bounds how far an advertisement shortens an address", () => {
  const cases = [
    { had: 24 * HOUR, told: 3 * HOUR, has: 3 * HOUR },
    { had: 24 * HOUR, told: 60, has: 2 * HOUR },
    { had: FOREVER, told: 0, has: 2 * HOUR },
    { had: HOUR, told: 60, has: HOUR - 3 },
    { had: HOUR, told: 1.5 * HOUR, has: 1.5 * HOUR },
    { had: HOUR, told: FOREVER, has: Infinity },
  ];
  for (const { had, told, has } of cases) {
    const bench = host();
    hear(bench, [pio(PREFIX, { validS: had, preferredS: 600 })]);
    bench.links.wan.inject(advertisement([pio(PREFIX, { validS: told, preferredS: 0 })]));
    expect(addresses(bench)).toMatchObject([{ validSeconds: has, state: "deprecated" }]);
  }
});

test("lifetimes past 49.7 days do not wrap, and infinity never ends", () => {
  const bench = host();
  const days = 24 * HOUR;
  hear(bench, [
    pio(PREFIX, { preferredS: 60 * days, validS: 90 * days }),
    pio("2001:db8:2::/64", { preferredS: FOREVER, validS: FOREVER }),
  ]);
  bench.clock.advance("59d");
  expect(addresses(bench).map(({ state }) => state)).toEqual(["preferred", "preferred"]);
  bench.clock.advance("2000d");
  expect(addresses(bench)).toMatchObject([{ address: "2001:db8:2::ff:fe00:101", state: "preferred" }]);
});

test("in renumbering the old address is deprecated beside the new one, and can be preferred again", () => {
  const bench = host();
  const states = () => addresses(bench).map(({ state }) => state);
  hear(bench, [pio()]);
  hear(bench, [pio(PREFIX, { preferredS: 0 }), pio("2001:db8:2::/64")]);
  expect(states()).toEqual(["deprecated", "preferred"]);
  hear(bench, [pio()]);
  expect(states()).toEqual(["preferred", "preferred"]);
});

test("however often a network renumbers, the newest prefix gets an address", () => {
  const bench = host();
  for (let round = 2; round < 12; round++) {
    hear(bench, [pio(`2001:db8:${round}::/64`), pio(`2001:db8:${round - 1}::/64`, { preferredS: 0, validS: 0 })]);
    const preferred = addresses(bench).filter(({ state }) => state === "preferred");
    expect(preferred).toMatchObject([{ address: `2001:db8:${round}::ff:fe00:101` }]);
  }
});

test("a stable identifier is SipHash-2-4 of the prefix, the link and the counter", () => {
  // With every random byte 0x2a, that is the key. The identifier is from:
  // echo 20010db8000100000000000000000000 | xxd -r -p | openssl mac -macopt hexkey:2a2a…2a -macopt size:8 SIPHASH
  const bench = stable({ random: () => 0x2a2a2a2a });
  hear(bench, [pio()]);
  expect(addresses(bench)).toMatchObject([{ address: "2001:db8:1:0:c859:f5ad:f8c5:5e8a" }]);
});

test("a stable identifier outlasts a restart and a new MAC, and differs by prefix, link and node", () => {
  const identifiers = (bench) => {
    for (const link of ["wan", "wan2"]) hear(bench, [pio(), pio("2001:db8:2::/64")], {}, link);
    return addresses(bench).map(({ address }) => address.split(":").slice(-4).join(":"));
  };
  const bench = stable({ links: ["wan", "wan2"] });
  const first = identifiers(bench);
  bench.links.wan.mac = "02:00:00:00:99:99";
  bench.restart();
  expect(identifiers(bench)).toEqual(first);
  expect(new Set([...first, ...identifiers(stable({ links: ["wan", "wan2"], id: 2 }))]).size).toBe(8);
});

test("advertisements cost one write to flash, for the secret, and no more", () => {
  const bench = stable();
  const before = bench.status().counters.saves;
  for (let round = 0; round < 50; round++) hear(bench, [pio()]);
  expect(bench.status().counters.saves).toBe(before + 1);
});

test("a stable address that is taken gives way to the next", () => {
  const bench = stable();
  squat(bench.links.wan, () => probes(bench).length === 1);
  hear(bench, [pio()]);
  bench.clock.advance("3s");
  const [taken, next] = probes(bench);
  expect(bench.named("notice")).toMatchObject([{ notice: "duplicate-address", detail: taken.target }]);
  expect(next.target).not.toBe(taken.target);
  expect(addresses(bench)).toMatchObject([{ address: next.target }]);
});

test("after three more identifiers the last is probed once a minute, whatever the router sends", () => {
  const bench = stable();
  squat(bench.links.wan, () => true);
  for (let round = 0; round < 50; round++) hear(bench, [pio()]);
  expect(probes(bench)).toHaveLength(6);
  expect(new Set(probes(bench).map(({ target }) => target)).size).toBe(4);
  expect(history(bench)).toEqual([]);
});

test("an EUI-64 address that is taken stays unused until its holder is gone", () => {
  const bench = host();
  squat(bench.links.wan, () => bench.clock.now() < 100_000);
  hear(bench, [pio()]);
  bench.clock.advance("100s");
  expect([history(bench), notices(bench)]).toEqual([[], { "duplicate-address": 2 }]);
  bench.clock.advance("30s");
  expect(addresses(bench)).toMatchObject([{ address: EUI64 }]);
});

test("an optimistic address is in use at once and probed without delay", () => {
  const bench = host({ autoconf: { optimistic: true } });
  hear(bench, [routerMac, pio()]);
  expect(probes(bench)).toMatchObject([{ at: 1000 }]);
  expect(history(bench)).toEqual([
    ["optimistic", 1000],
    ["preferred", 2000],
  ]);
});

test("an optimistic address that is taken is withdrawn, and not risked again", () => {
  const bench = host({ autoconf: { optimistic: true } });
  squat(bench.links.wan, () => true);
  hear(bench, [routerMac, pio()]);
  bench.clock.advance("5min");
  expect(history(bench).map(([state]) => state)).toEqual(["optimistic", "remove"]);
});

test("no address is optimistic without the router's MAC, nor a manual one", () => {
  const bench = host({ autoconf: { optimistic: true }, link: { static_addresses: ["2001:db8:9::5/64"] } });
  hear(bench, [pio()]);
  expect([...history(bench), ...history(bench, "manual")].map(([state]) => state)).toEqual(["preferred", "preferred"]);
});

test("manual addresses, routers and DNS servers stay for good, whatever is advertised", () => {
  const link = { static_addresses: ["2001:db8:1::5/64"], static_routers: ["fe80::1"], static_dns: ["2001:db8::53"] };
  const bench = host({ link });
  hear(bench, [pio(PREFIX, { validS: 0, preferredS: 0 })], { lifetimeS: 0 });
  bench.clock.advance("1000d");
  expect(probes(bench)).toMatchObject([{ target: "2001:db8:1::5" }]);
  expect(addresses(bench, "manual")).toMatchObject([{ address: "2001:db8:1::5", state: "preferred" }]);
  expect([routes(bench), routers(bench)]).toMatchObject([[{ prefix: PREFIX }], [{ via: "fe80::1" }]]);
  expect(servers(bench)).toEqual(["2001:db8::53"]);
});

test("a manual address that is taken is reported and not used", () => {
  const bench = host({ link: { static_addresses: ["2001:db8:1::5/64"] } });
  squat(bench.links.wan, () => true);
  bench.restart();
  bench.clock.advance("10s");
  expect(addresses(bench, "manual")).toEqual([]);
  expect(bench.named("notice")).toMatchObject([{ notice: "duplicate-address", detail: "2001:db8:1::5" }]);
});

test("a secret saved by version 1 gives the same address and unique local prefix for ever", () => {
  const body = Buffer.from(`${"2a".repeat(16)}0102030405060708`, "hex");
  const saved = { state: sealSections(STATE_MAGIC, [{ code: 34, body }]) };
  const bench = new Bench({ links: ["wan", "lan"], saved, config: { advertise: { ula: true } } }).start();
  hear(bench, [pio()]);
  expect(addresses(bench)).toMatchObject([{ address: "2001:db8:1:0:c859:f5ad:f8c5:5e8a" }]);
  expect(bench.status().prefixes).toMatchObject([{ prefix: "fd01:203:405::/48" }]);
});
