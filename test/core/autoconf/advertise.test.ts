import { expect, test } from "vitest";
import { buildIcmp } from "../../../host/net/packet.ts";
import { toHex } from "../../../host/text.ts";
import { advertised, latest, router } from "./lan.ts";
import { advertisement, gaps, hear, rdnss, routerMac } from "./support.ts";

const SUBNET = "2001:db8:100::/64";

const solicitation = ({ options = [], ...endpoints } = {}) =>
  buildIcmp(
    { source: "fe80::9", destination: "ff02::2", ...endpoints },
    Uint8Array.of(133, 0, 0, 0, 0, 0, 0, 0, ...options),
  );

test("an advertisement holds the /64, the route to its prefix, DNS and the suffix, as the RFCs lay them out", () => {
  const { bench } = router();
  const { source, destination, hopLimit, payload } = latest(bench);
  expect([source, destination, hopLimit]).toEqual(["fe80::ff:fe00:102", "ff02::1", 255]);
  const expected = [
    "40 00 0a8c 00000000 00000000", // hop limit 64, no flags, 2,700 s
    "01 01 020000000102",
    "03 04 40 c0 00001518 00000a8c 00000000 20010db8010000000000000000000000", // L and A, 5,400 s and 2,700 s
    "18 02 38 00 00001518 20010db801000000",
    "19 03 0000 00001518 20010db8000000000000000000000053",
    "1f 03 0000 00001518 04686f6d65 076578616d706c65 00 0000",
  ];
  expect(toHex(payload.subarray(4))).toBe(expected.join("").replaceAll(" ", ""));
  expect(bench.named("join")).toContainEqual(expect.objectContaining({ link: "lan", group: "ff02::2" }));
});

test("a change is advertised three times, 16 s apart, and then at random up to the interval", () => {
  const { bench } = router({ script: { renewS: 14_000 } });
  bench.clock.advance("3h");
  const all = advertised(bench).filter(({ prefixes }) => prefixes[SUBNET]);
  const [first, second, ...rest] = gaps(all);
  expect([first, second]).toEqual([16_000, 16_000]);
  expect(Math.min(...rest)).toBeGreaterThanOrEqual(198_000);
  expect(Math.max(...rest)).toBeLessThanOrEqual(600_000);
  expect(new Set(rest).size).toBe(rest.length);
  expect(all[0].at).toBeLessThanOrEqual(4000);
});

test("a solicitation is answered within half a second, and a flood of them once in three seconds", () => {
  const { bench } = router();
  const from = bench.clock.now();
  for (let round = 0; round < 3000; round++) {
    bench.links.lan.inject(solicitation(round % 2 ? { options: routerMac } : { source: "::" }));
    bench.clock.advance(10);
  }
  const answers = advertised(bench, { from });
  expect(answers[0].at - from).toBeLessThan(500);
  expect(answers).toHaveLength(10);
  expect(Math.min(...gaps(answers))).toBeGreaterThanOrEqual(3000);
});

test("an invalid solicitation is dropped and not answered", () => {
  const { bench } = router();
  const from = bench.clock.now();
  bench.links.lan.inject(solicitation({ hopLimit: 64 }));
  bench.links.lan.inject(solicitation({ source: "::", options: routerMac }));
  bench.links.lan.inject(solicitation({ options: [1, 0, 0, 0, 0, 0, 0, 0] }));
  bench.links.lan.inject(buildIcmp({ source: "fe80::9", destination: "ff02::2" }, Uint8Array.of(133, 0, 0, 0, 0, 0)));
  bench.clock.advance("5s");
  expect(bench.status().counters.drops).toEqual({ "off-link": 1, malformed: 3 });
  expect(advertised(bench, { from })).toEqual([]);
});

test("the router lifetime goes to 0 at once when the default route or the uplink's carrier is lost", () => {
  const { bench } = router();
  const after = (change) => {
    bench.clock.advance("1min");
    change();
    const { at, lifetime, prefixes, routes } = latest(bench);
    expect([at, prefixes[SUBNET].valid, routes["2001:db8:100::/56"]]).toEqual([bench.clock.now(), 5400, 5400]);
    return lifetime;
  };
  expect(after(() => bench.links.wan.inject(advertisement([], { lifetimeS: 0 })))).toBe(0);
  expect(after(() => bench.links.wan.inject(advertisement()))).toBe(2700);
  expect(after(() => bench.links.wan.setCarrier(false))).toBe(0);
  expect(after(() => bench.links.wan.setCarrier(true))).toBe(2700);
});

test("with no prefix the gateway is no default router", () => {
  const { bench } = router({ script: { answers: () => false } });
  expect(new Set(advertised(bench).map(({ lifetime }) => lifetime))).toEqual(new Set([0]));
});

test("a unique local prefix makes a default router only if it was delegated, and the setting allows it", () => {
  const prefixes = [{ prefix: "fd00:1::/48", preferred: 14_400, valid: 28_800 }];
  const lifetime = (script, advertise) => latest(router({ script, config: { advertise } }).bench).lifetime;
  expect(lifetime({ prefixes }, {})).toBe(2700);
  expect(lifetime({ prefixes }, { route_delegated_ula: false })).toBe(0);
  expect(lifetime({ answers: () => false }, { ula: true })).toBe(0);
});

test("flags, preference and MTU are as configured", () => {
  const advertise = { managed: true, other: true, autonomous: false, preference: "high", mtu: 1400 };
  const { bench } = router({ config: { advertise } });
  expect(latest(bench)).toMatchObject({ flags: 0xc8, mtu: 1400, prefixes: { [SUBNET]: { flags: 0x80 } } });
  hear(bench, [], { lifetimeS: 0 });
  expect(latest(bench)).toMatchObject({ flags: 0xc0, lifetime: 0 });
});

test("DNS servers from DHCPv6 come before advertised ones, each once, and link-local ones stay behind", () => {
  const { bench } = router();
  hear(bench, [rdnss(3600, "fe80::53", "2001:db8::54", "2001:db8::53")]);
  expect(bench.status().dns.servers.map(({ address }) => address)).toEqual([
    "2001:db8::53",
    "fe80::53",
    "2001:db8::54",
  ]);
  expect(Object.keys(latest(bench).dns)).toEqual(["2001:db8::53", "2001:db8::54"]);
});

test("a DNS server that is gone is advertised with lifetime 0", () => {
  const { bench, upstream } = router();
  upstream.dnsServers = ["2001:db8::54"];
  bench.clock.advance("10min");
  expect(latest(bench).dns).toEqual({ "2001:db8::53": 0, "2001:db8::54": 5400 });
  upstream.dnsServers = ["2001:db8::53"];
  bench.clock.advance("10min");
  expect(latest(bench).dns).toEqual({ "2001:db8::53": 5400, "2001:db8::54": 0 });
});

test("on stopping the gateway gives up being a router, and on release its prefixes too", () => {
  for (const [release, valid] of [
    [false, 5400],
    [true, 0],
  ]) {
    const { bench } = router();
    const from = bench.clock.now();
    void bench.gateway.stop({ release });
    bench.clock.advance("1min");
    expect(advertised(bench, { from })).toMatchObject([{ lifetime: 0, prefixes: { [SUBNET]: { valid } } }]);
  }
});

test("a LAN whose carrier comes back is advertised to as soon as its link-local address is ready", () => {
  const { bench } = router();
  const from = bench.clock.now();
  bench.links.lan.setCarrier(false);
  bench.links.lan.setCarrier(true);
  bench.clock.advance("1min");
  expect(advertised(bench, { from }).map(({ at }) => at - from)).toEqual([1000, 17_000, 33_000]);
});

test("M and O are set where the LAN has a relay or the built-in server, unless they are configured", () => {
  const flags = (config) => latest(router({ config }).bench).flags;
  expect(flags({ relay: { lan: true } })).toBe(0xc0);
  expect(flags({ server: { lan: true } })).toBe(0xc0);
  expect(flags({ server: { lan: true }, advertise: { managed: false } })).toBe(0x40);
});
