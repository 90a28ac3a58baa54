import { expect, test } from "vitest";
import { toHex } from "../../../host/text.ts";
import {
  both,
  bound,
  CLIENT,
  dnsOf,
  FOR_EVER,
  hex,
  na,
  noticesOf,
  PREFIX,
  pd,
  prefixesOf,
  routesOf,
  scene,
  stateOf,
} from "./script.ts";

const MPL = hex("80 14 1770 01 0032 01 0003 01 0032 06 000a");
const NAME = "07 6578616d706c65 03 6e6574 00";
const suffixOf = (bench) => bench.status().links[0].suffix;

function informed(options, dhcp = {}, more = {}) {
  const started = scene({ mode: "stateless", ...dhcp }, more);
  const { at } = started.server.awaits("information-request", "1s");
  started.server.replies(options);
  return { ...started, at };
}

test("DNS servers, search list, NTP and options asked for by number reach the host", () => {
  const { bench, server } = bound(
    {
      ...both(),
      dnsServers: ["2001:db8::53", "2001:db8::35"],
      searchList: ["example.net", "example.org"],
      ntpServers: [[{ address: "2001:db8::123" }], [{ name: "time.example.net" }]],
      other: [{ code: 41, data: Buffer.from("UTC0") }],
    },
    { request_options: [41], send_options: [{ code: 16, data: "00007ed9 0002 6777" }] },
  );
  expect(server.last.optionRequest).toContain(41);
  expect(server.last.vendorClasses).toEqual([{ enterprise: 32473, classes: [hex("6777")] }]);
  expect(dnsOf(bench)).toEqual(["2001:db8::53", "2001:db8::35"]);
  expect(bench.status()).toMatchObject({
    dns: { search: ["example.net", "example.org"] },
    ntp: ["2001:db8::123", "time.example.net"],
  });
  expect(bench.status().links[0].options.raw).toContainEqual({ code: 41, data: "55544330" });
});

test("an option that the next Reply lacks is no longer used", () => {
  const { bench, server } = bound({
    ...pd({ domainSuffix: "example.net" }),
    dnsServers: ["2001:db8::53", "2001:db8::35"],
    ntpServers: [[{ address: "2001:db8::123" }]],
    defaultRouters: [{ address: "fe80::1", lifetime: 9000 }],
  });
  server.awaits("renew");
  server.replies({ ...pd(), dnsServers: ["2001:db8::35"] });
  expect([dnsOf(bench), bench.status().ntp, routesOf(bench), suffixOf(bench)]).toEqual([
    ["2001:db8::35"],
    [],
    [],
    undefined,
  ]);
});

test("a broken DNS option is counted and leaves the old servers, and three servers are kept", () => {
  const { bench, server } = bound({
    ...both(),
    dnsServers: ["::", "2001:db8::1", "2001:db8::2", "2001:db8::3", "2001:db8::4"],
  });
  server.awaits("renew");
  server.replies({ ...both(), other: [{ code: 23, data: new Uint8Array(17) }] });
  expect(dnsOf(bench)).toEqual(["2001:db8::1", "2001:db8::2", "2001:db8::3"]);
  expect(noticesOf(bench)).toEqual({ "invalid-option": 2, "too-many-items": 1 });
  expect(stateOf(bench)).toBe("bound");
});

test("a stateless client asks for options and no IA, and takes no lease", () => {
  const { bench, server } = informed({ ...both(), dnsServers: ["2001:db8::53"] }, { fqdn: "pole7" });
  const { type, transactionId, at, datagram, ...options } = server.last;
  expect(options).toEqual({
    clientId: CLIENT,
    elapsedCentiseconds: 0,
    optionRequest: [83, 32, 23, 24, 56, 104, 65001, 65002, 65004],
    reconfigureAccept: true,
  });
  expect([stateOf(bench), ...dnsOf(bench), ...prefixesOf(bench)]).toEqual(["informed", "2001:db8::53"]);
});

test("information is refreshed after the time given, ten minutes at least and a day by default", () => {
  for (const [informationRefreshTime, seconds] of [
    [3600, 3600],
    [5, 600],
    [undefined, 86_400],
  ]) {
    const { server, at } = informed({ informationRefreshTime });
    const late = server.awaits("information-request").at - at - seconds * 1000;
    expect(late).toBeGreaterThanOrEqual(0);
    expect(late).toBeLessThan(1000);
  }
  expect(informed({ informationRefreshTime: FOR_EVER }).server.listens("400d")).toEqual([]);
});

test("a stateless client keeps what it has while no server answers, and asks again when carrier is back", () => {
  const { bench, server } = informed({ dnsServers: ["2001:db8::53"], informationRefreshTime: 600 });
  server.listens("1d");
  expect(dnsOf(bench)).toEqual(["2001:db8::53"]);
  server.replies({ informationRefreshTime: FOR_EVER });
  bench.links.wan.setCarrier(false);
  bench.links.wan.setCarrier(true);
  server.awaits("information-request", "1s");
});

test("MPL parameters are good until T2, or for twice the refresh time", () => {
  const more = { links: ["wan", "mesh"] };
  const cases = [
    [bound({ ...both(), mplParameters: [MPL] }, {}, more), 1600],
    [informed({ mplParameters: [MPL], informationRefreshTime: 700 }, {}, more), 1400],
  ];
  for (const [{ bench, clock, at }, seconds] of cases) {
    clock.advance("1h");
    expect(bench.named("domain").find(({ state }) => state === "suspended").at).toBe(at + seconds * 1000);
  }
});

test("the domain suffix is taken from the IA_PD, or from the top level when stateless", () => {
  const option = { code: 65004, data: hex(NAME) };
  const { bench, server } = bound(pd({ other: [option] }));
  expect(server.last.optionRequest).toContain(65004);
  server.awaits("renew");
  server.replies(pd({ other: [option] }));
  expect(bench.named("suffix")).toMatchObject([{ suffix: "example.net" }]);
  expect(suffixOf(informed({ other: [option] }).bench)).toBe("example.net");
});

test("a domain suffix in the wrong place, or that is not exactly one name, is ignored and counted", () => {
  const other = (data) => ({ other: [{ code: 65004, data: hex(data) }] });
  const tooLong = `${`3f${"61".repeat(63)}`.repeat(4)}00`;
  const replies = [
    { ...pd(), ...other(NAME) },
    { ...pd(), ...na(other(NAME)) },
    pd({}, other(NAME)),
    ...[NAME + NAME, "", "00", "03 6e6574", "03 6e6574 c00c", "09 6e6574 00", tooLong].map((data) => pd(other(data))),
  ];
  for (const reply of replies) {
    const { bench } = bound(reply);
    expect([suffixOf(bench), noticesOf(bench), prefixesOf(bench)]).toEqual([
      undefined,
      { "invalid-option": 1 },
      [PREFIX],
    ]);
  }
});

test("with no suffix, the first search domain is advertised on the LAN and is no suffix to the host", () => {
  const { bench, clock } = bound(
    { ...pd(), searchList: ["example.net", "example.org"] },
    {},
    { links: ["wan", "lan"] },
  );
  clock.advance("20s");
  const advertisement = bench.links.lan.log.findLast(({ packet }) => packet[40] === 134);
  expect(toHex(advertisement.packet)).toContain(toHex(hex(NAME)));
  expect(bench.named("suffix")).toEqual([]);
});

test("the client's name goes out with the flags of RFC 4704, and the server's answer comes up", () => {
  const cases = [
    [{ fqdn: "pole7" }, "0027 0007 01 05706f6c6537"],
    [{ fqdn: "a.example.net", fqdn_updates: "client" }, `0027 0010 00 0161 ${NAME}`],
    [{ fqdn: "a.example.net.", fqdn_updates: "none" }, `0027 0010 04 0161 ${NAME}`],
  ];
  for (const [dhcp, bytes] of cases) {
    const { bench, server } = bound({ ...na(), fqdn: { name: "pole7.example.net", serverUpdates: true } }, dhcp);
    for (const message of [server.last, server.awaits("renew")]) {
      expect(toHex(message.datagram.payload)).toContain(toHex(hex(bytes)));
      expect(message.optionRequest).toContain(39);
    }
    expect(bench.status().links[0].options.fqdn).toBe("pole7.example.net");
    void bench.gateway.stop({ release: true });
    expect(server.awaits("release").fqdn).toBeUndefined();
  }
});

test("an excluded prefix is read as in the example of RFC 6603, and an invalid one is ignored", () => {
  const excludedBy = (data) =>
    bound(pd({}, { prefix: "2001:db8:dead:bee0::/59", other: [{ code: 67, data: hex(data) }] })).bench.status()
      .prefixes[0].excluded;
  expect(excludedBy("40 78")).toBe("2001:db8:dead:beef::/64");
  for (const data of ["", "40", "3b 78", "40 78 00", "81 780000000000000000"]) expect(excludedBy(data)).toBeUndefined();
});
