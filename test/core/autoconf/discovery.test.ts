import { expect, test } from "vitest";
import { encodeName } from "../../../host/net/name.ts";
import { buildIcmp } from "../../../host/net/packet.ts";
import { toHex } from "../../../host/text.ts";
import { Bench } from "../../support/bench.ts";
import {
  addresses,
  advertisement,
  EUI64,
  FOREVER,
  gaps,
  HOUR,
  hear,
  host,
  mtu,
  notices,
  option,
  pio,
  ROUTER,
  rdnss,
  rio,
  routerMac,
  routers,
  routes,
  sentIcmp,
  servers,
  u32,
} from "./support.ts";

const solicitations = (bench) => sentIcmp(bench.links.wan, 133);

test("three solicitations go out, four seconds apart, once the link-local address is ready", () => {
  const bench = host();
  bench.clock.advance("1h");
  const sent = solicitations(bench);
  expect(sent[0]).toMatchObject({ source: "fe80::ff:fe00:101", destination: "ff02::2", hopLimit: 255 });
  expect(toHex(sent[0].payload.subarray(4))).toBe("000000000101020000000101");
  expect(sent[0].at).toBeGreaterThanOrEqual(1000);
  expect(sent[0].at).toBeLessThan(2000);
  expect(gaps(sent)).toEqual([4000, 4000]);
});

test("a default router's answer ends the solicitations, and new carrier starts them again", () => {
  const bench = host();
  bench.clock.advance("1s");
  hear(bench);
  bench.clock.advance("1min");
  expect(solicitations(bench)).toHaveLength(1);
  bench.links.wan.setCarrier(false);
  bench.links.wan.setCarrier(true);
  bench.clock.advance("1min");
  expect(solicitations(bench)).toHaveLength(4);
});

test("a router that spoke before it was asked is still asked", () => {
  const bench = host();
  hear(bench);
  expect(solicitations(bench)).toHaveLength(1);
});

test("a router is a default route, with its MAC, until its lifetime ends or it sends 0", () => {
  const bench = host();
  hear(bench, [routerMac], { lifetimeS: 100 });
  expect(routers(bench)).toMatchObject([{ via: ROUTER, mac: "02:00:00:00:00:fe", validSeconds: 97 }]);
  bench.clock.advance("97s");
  expect(routers(bench)).toEqual([]);
  hear(bench);
  expect(routers(bench)).toHaveLength(1);
  hear(bench, [], { lifetimeS: 0 });
  expect(routers(bench)).toEqual([]);
});

test("routers carry their preference, and the reserved value counts as medium", () => {
  const bench = host();
  for (const bits of [1, 3, 2]) hear(bench, [], { source: `fe80::${bits}`, bits });
  expect(routers(bench).map(({ preference }) => preference)).toEqual([192, 64, 128]);
});

test("an advertisement with router lifetime 0 gives no default route, but its prefix counts", () => {
  const bench = host();
  hear(bench, [pio()], { lifetimeS: 0 });
  expect(routers(bench)).toEqual([]);
  expect(addresses(bench)).toMatchObject([{ address: EUI64 }]);
  expect(routes(bench)).toMatchObject([{ prefix: "2001:db8:1::/64" }]);
  bench.clock.advance("1min");
  expect(solicitations(bench)).toHaveLength(3);
});

test("only the L flag makes a prefix on-link, and only a lifetime of 0 ends that early", () => {
  const bench = host();
  hear(bench, [pio("2001:db8:1::/64", { onLink: false }), pio("2001:db8:2:3::9/48", { autonomous: false })]);
  expect(routes(bench).map(({ prefix, via }) => [prefix, via])).toEqual([["2001:db8:2::/48", undefined]]);
  hear(bench, [pio("2001:db8:2::/48", { autonomous: false, onLink: false, validS: 0 })]);
  expect(routes(bench)).toHaveLength(1);
  hear(bench, [pio("2001:db8:2::/48", { autonomous: false, validS: 0 })]);
  expect(routes(bench)).toEqual([]);
});

test("route information gives routes through the router, in all three sizes", () => {
  const bench = host();
  const options = [
    rio("2001:db8:a:ffff::/48", 600, { size: 8, bits: 1 }),
    rio("2001:db8:b::1/128", FOREVER),
    rio("::/0", 900, { size: 0, bits: 3 }),
  ];
  hear(bench, options, { lifetimeS: 0 });
  expect(routes(bench)).toMatchObject([
    { prefix: "2001:db8:a::/48", via: ROUTER, preference: 192, validSeconds: 597 },
    { prefix: "2001:db8:b::1/128", via: ROUTER, preference: 128, validSeconds: Infinity },
  ]);
  hear(bench, [rio("2001:db8:a::/48", 0)]);
  expect(routes(bench)).toHaveLength(1);
});

test("route information for ::/0 overrides the header without a flicker", () => {
  const bench = host();
  for (let round = 0; round < 2; round++) hear(bench, [rio("::/0", 900, { size: 0, bits: 3 })], { lifetimeS: 0 });
  expect(routers(bench)).toMatchObject([{ preference: 64, validSeconds: 897 }]);
  expect(bench.named("route").map(({ action }) => action)).toEqual(["set", "set"]);
});

test("link parameters reach the host when they change, and the retransmission timer paces the probes", () => {
  const bench = host();
  const edit = (message) => message.set([42, 0, 7, 8, ...u32(20_000), ...u32(5000)], 4);
  hear(bench, [mtu(1400), pio()], { edit });
  expect(addresses(bench)).toEqual([]);
  hear(bench, [mtu(1400), pio()], { edit });
  expect(addresses(bench)).toHaveLength(1);
  expect(bench.named("link-parameters")).toMatchObject([
    { mtu: 1400, hopLimit: 42, reachableMs: 20_000, retransmitMs: 5000 },
  ]);
});

test("DNS servers and search domains last as long as their options say", () => {
  const bench = host();
  const dnssl = (lifetime) =>
    option(31, [0, 0, ...u32(lifetime), ...encodeName("a.example"), ...encodeName("b.example")]);
  hear(bench, [rdnss(100, "2001:db8::53", "fe80::53"), dnssl(200)]);
  expect(servers(bench)).toEqual(["2001:db8::53", "fe80::53"]);
  expect(bench.status().dns.search).toEqual(["a.example", "b.example"]);
  hear(bench, [rdnss(0, "fe80::53")]);
  expect(servers(bench)).toEqual(["2001:db8::53"]);
  bench.clock.advance("100s");
  expect(bench.status().dns).toEqual({ servers: [], search: ["a.example", "b.example"] });
  hear(bench, [dnssl(0)]);
  expect(bench.status().dns.search).toEqual([]);
});

test("a search domain with a newline or a command in it stays text", () => {
  const bench = host();
  hear(bench, [option(31, [0, 0, ...u32(100), ...encodeName("$(x)\n\u001b.example")])]);
  expect(bench.status().dns.search).toEqual(["\\036\\040x\\041\\010\\027.example"]);
});

test("an advertisement that fails a validity check changes nothing but a counter", () => {
  const damaged = advertisement([pio()]);
  damaged[60] ^= 1;
  const cases = [
    ["bad-source", advertisement([pio()], { source: "2001:db8::1" })],
    ["off-link", advertisement([pio()], { hopLimit: 254 })],
    ["bad-checksum", damaged],
    ["malformed", advertisement([pio()], { edit: (message) => void message.fill(1, 1, 2) })],
    ["malformed", advertisement([], { edit: (message) => message.subarray(0, 15) })],
    ["malformed", advertisement([pio(), Uint8Array.of(99, 0, 0, 0, 0, 0, 0, 0)], { managed: true })],
    ["malformed", advertisement([pio(), pio().subarray(0, 24)])],
  ];
  for (const [reason, packet] of cases) {
    const bench = host();
    bench.events.length = 0;
    bench.links.wan.inject(packet);
    bench.clock.advance("5s");
    expect(bench.events).toMatchObject([{ event: "drop", reason }]);
  }
});

test("an invalid option is ignored and counted, and the rest of the advertisement counts", () => {
  const withByte = (bytes, at, value) => bytes.fill(value, at, at + 1);
  const invalid = [
    pio("fe80::/64"),
    pio("ff05::/64"),
    pio("::/0"),
    withByte(pio(), 2, 129),
    option(3, [...pio().subarray(2, 24)]),
    rio("2001:db8:a::/48", 600, { bits: 2 }),
    rio("2001:db8:a::/65", 600, { size: 8 }),
    rio("2001:db8:a::/1", 600, { size: 0 }),
    option(24, [...rio("2001:db8:a::/48", 600).subarray(2), 0]),
    rdnss(100),
    rdnss(100, "2001:db8::53", "ff02::1"),
    rdnss(100, "::"),
    option(25, [...rdnss(100, "2001:db8::53").subarray(2), 0]),
    option(31, [0, 0, ...u32(100)]),
    mtu(1279),
    mtu(1501),
  ];
  const bench = host();
  hear(bench, [...invalid, option(200, [1, 2, 3]), rdnss(100, "2001:db8::54")]);
  expect(notices(bench)).toEqual({ "router-option-ignored": invalid.length });
  expect([addresses(bench), routes(bench), servers(bench)]).toEqual([[], [], ["2001:db8::54"]]);
  expect(routers(bench)).toHaveLength(1);
  expect(bench.named("link-parameters")).toMatchObject([{ mtu: 0 }]);
});

test("a host discards solicitations, and a LAN or mesh link takes no advertisement", () => {
  const bench = host({ links: ["wan", "mesh", "lan"] });
  bench.links.wan.inject(
    buildIcmp({ source: "fe80::9", destination: "ff02::2" }, Uint8Array.of(133, 0, 0, 0, 0, 0, 0, 0)),
  );
  hear(bench, [pio()], {}, "lan");
  hear(bench, [pio()], {}, "mesh");
  expect(bench.status().counters.drops).toEqual({ foreign: 1, "unexpected-router": 2 });
  expect(bench.status().routes).toEqual([]);
  expect(sentIcmp(bench.links.wan, 134)).toEqual([]);
});

test("router discovery and SLAAC can be turned off for a link", () => {
  const deaf = host({ link: { router_discovery: false } });
  hear(deaf, [pio()]);
  expect([solicitations(deaf), deaf.status().routes]).toEqual([[], []]);
  const unaddressed = host({ link: { slaac: false } });
  hear(unaddressed, [pio()]);
  expect(addresses(unaddressed)).toEqual([]);
  expect(unaddressed.status().routes).toHaveLength(2);
});

test("the lite module neither solicits nor listens", () => {
  const bench = new Bench({ module: "lite" }).start();
  hear(bench, [pio()]);
  expect([solicitations(bench), bench.status().routes]).toEqual([[], []]);
  expect(bench.status().counters.drops).toEqual({ foreign: 1 });
});

/** Carrier goes for a minute, and when it is back a router sends these options. */
function replug(options, fields) {
  const bench = host();
  hear(bench, [pio(), rdnss(HOUR, "2001:db8:1::a", "2001:db8:1::b", "2001:db8:1::c")]);
  bench.links.wan.setCarrier(false);
  bench.clock.advance("1min");
  bench.links.wan.setCarrier(true);
  bench.clock.advance("10s");
  hear(bench, options, fields);
  bench.clock.advance("2s");
  return bench;
}

test("when carrier comes back on another network, the old one's routers, addresses and DNS servers go", () => {
  const bench = replug([pio("2001:db8:2::/64"), rdnss(HOUR, "2001:db8:2::a")], { source: "fe80::2" });
  expect(routers(bench)).toMatchObject([{ via: "fe80::2" }]);
  expect(routes(bench)).toMatchObject([{ prefix: "2001:db8:2::/64" }]);
  expect(addresses(bench)).toMatchObject([{ address: "2001:db8:2::ff:fe00:101" }]);
  expect(servers(bench)).toEqual(["2001:db8:2::a"]);
});

test("when carrier comes back on the same network, the address is never taken away", () => {
  const bench = replug([pio()]);
  bench.clock.advance("10min");
  expect(routers(bench)).toMatchObject([{ via: ROUTER }]);
  expect(addresses(bench)).toMatchObject([{ address: EUI64, state: "preferred" }]);
  expect(bench.events.filter(({ address, action }) => address === EUI64 && action === "remove")).toEqual([]);
});
