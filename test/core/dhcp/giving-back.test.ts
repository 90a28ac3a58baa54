import { expect, test } from "vitest";
import { addressBytes } from "../../../host/net/address.ts";
import { buildIcmp } from "../../../host/net/packet.ts";
import { toHex } from "../../../host/text.ts";
import {
  ADDRESS,
  addressesOf,
  both,
  bound,
  CLIENT,
  CLIENT_ADDRESS,
  hex,
  na,
  PREFIX,
  pd,
  prefixesOf,
  routesOf,
  SERVER,
  scene,
  typesOf,
} from "./script.ts";

const claim = (address) =>
  buildIcmp(
    { source: "fe80::99", destination: "ff02::1" },
    Uint8Array.of(136, 0, 0, 0, 0x20, 0, 0, 0, ...addressBytes(address)),
  );

test("a leased address is probed before the host gets it, and only once", () => {
  const { bench, server, clock } = scene();
  const probes = () =>
    bench.links.wan.log.filter(
      ({ packet }) => packet[40] === 135 && toHex(packet).includes(toHex(addressBytes(ADDRESS))),
    );
  server.grants();
  clock.advance("999ms");
  expect(addressesOf(bench)).toEqual([]);
  clock.advance("1ms");
  expect(addressesOf(bench)).toEqual([ADDRESS]);
  server.awaits("renew");
  server.replies(both());
  clock.advance("5s");
  expect(probes()).toHaveLength(1);
});

test("an address in use is declined without the prefix, and asked for again", () => {
  const { bench, server } = scene();
  server.grants();
  bench.links.wan.inject(claim(ADDRESS));
  const decline = server.awaits("decline");
  expect(decline).toMatchObject({ serverId: SERVER, clientId: CLIENT, iaNa: [{ addresses: [{ address: ADDRESS }] }] });
  expect([decline.iaPd, decline.optionRequest]).toEqual([undefined, undefined]);
  server.replies({ status: { code: "NoBinding" } });
  expect(server.awaits("renew", "5s").iaNa[0].addresses).toBeUndefined();
  expect(bench.named("address").filter(({ address }) => address === ADDRESS)).toEqual([]);
  expect(prefixesOf(bench)).toEqual([PREFIX]);
});

test("an unanswered Decline is sent four times", () => {
  const { bench, server } = scene();
  server.grants(na());
  bench.links.wan.inject(claim(ADDRESS));
  expect(typesOf(server.listens("20s")).slice(0, 5)).toEqual(["decline", "decline", "decline", "decline", "solicit"]);
});

test("a second duplicate found during a Decline gets its own", () => {
  const { bench, server } = scene();
  const addresses = [ADDRESS, "2001:db8:1::11"].map((address) => ({ address, preferred: 99, valid: 99 }));
  server.grants(na({ addresses }));
  for (const { address } of addresses) bench.links.wan.inject(claim(address));
  for (const { address } of addresses) {
    expect(server.awaits("decline").iaNa[0].addresses).toMatchObject([{ address }]);
    server.replies();
  }
});

test("a server that keeps leasing an address in use causes no loop", () => {
  const { bench, server, clock } = scene();
  while (clock.now() < 86_400_000) {
    server.grants(na());
    bench.links.wan.inject(claim(ADDRESS));
    server.awaits("decline");
    server.replies();
  }
  expect(server.heard.length).toBeLessThan(100);
});

test("Release names every lease, after the host has stopped using them", () => {
  const { bench, server } = bound({ ...both(), defaultRouters: [{ address: "fe80::1", lifetime: 9000 }] });
  let inUse = ["not looked at"];
  bench.links.wan.send = (packet) => {
    inUse = [...addressesOf(bench), ...prefixesOf(bench), ...routesOf(bench)];
    bench.links.wan.log.push({ at: bench.clock.now(), packet });
  };
  void bench.gateway.stop({ release: true });
  expect(server.awaits("release")).toMatchObject({
    serverId: SERVER,
    iaNa: [{ addresses: [{ address: ADDRESS }] }],
    iaPd: [{ prefixes: [{ prefix: PREFIX }] }],
    datagram: { source: CLIENT_ADDRESS },
  });
  expect(inUse).toEqual([]);
  expect(bench.named("stopped")).toEqual([]);
  server.replies({ status: { code: "NoBinding" } });
  expect(bench.named("stopped")).toHaveLength(1);
});

test("an unanswered Release is sent twice, and a later start does not know the lease", () => {
  const { bench, server } = bound();
  void bench.gateway.stop({ release: true });
  expect(typesOf(server.listens("4s"))).toEqual(["release", "release"]);
  expect(bench.named("stopped")).toHaveLength(1);
  bench.start();
  expect(server.awaits("solicit").iaPd[0].prefixes).toBeUndefined();
});

test("stopping without release sends nothing", () => {
  const { bench, server } = bound();
  void bench.gateway.stop();
  expect(bench.named("stopped")).toHaveLength(1);
  expect(server.listens("1h")).toEqual([]);
});

test("a Release that finds no carrier is sent at the next start", () => {
  const { bench, server } = bound();
  bench.links.wan.setCarrier(false);
  void bench.gateway.stop({ release: true });
  bench.links.wan.setCarrier(true);
  bench.start();
  expect(server.awaits("release").iaPd[0].prefixes).toMatchObject([{ prefix: PREFIX }]);
});

test("the LAN hears that a prefix is over before its Release leaves", () => {
  const { bench, clock } = bound(both(), {}, { links: ["wan", "lan"] });
  clock.advance("1min");
  const order = [];
  for (const link of Object.values(bench.links)) link.send = (packet) => order.push(toHex(packet));
  void bench.gateway.stop({ release: true });
  // Both lifetimes of a prefix information option, a reserved word, and the start of the prefix.
  expect(order[0]).toMatch(/^.{80}86.*00000000000000000000000020010db80100/);
  expect(order.at(-1)).toMatch(/^.{96}08/);
});

test("a prefix is released with the prefix excluded from it", () => {
  const { bench, server } = bound(pd({}, { prefix: "2001:db8:dead:bee0::/59", excluded: "2001:db8:dead:beef::/64" }));
  void bench.gateway.stop({ release: true });
  const option = "001a001f 00000000 00000000 3b 20010db8deadbee00000000000000000 0043 0002 40 78";
  expect(toHex(server.awaits("release").datagram.payload)).toContain(toHex(hex(option)));
});
