import { expect, test } from "vitest";
import { addressBytes } from "../../host/net/address.ts";
import { buildIcmp, parsePacket } from "../../host/net/packet.ts";
import { toHex } from "../../host/text.ts";
import { Bench } from "../support/bench.ts";

const OWN = "fe80::ff:fe00:101";
const GROUP = "ff02::1:ff00:101";

const neighbourMessage = (type, flags, endpoints, options = []) =>
  buildIcmp(endpoints, Uint8Array.of(type, 0, 0, 0, flags, 0, 0, 0, ...addressBytes(OWN), ...options));
const claim = (changes = {}) => neighbourMessage(136, 0x20, { source: OWN, destination: "ff02::1", ...changes });
const probe = (options) => neighbourMessage(135, 0, { source: "::", destination: GROUP }, options);
const sentIcmp = (link, type) =>
  link.log
    .map(({ packet }) => ({ ...parsePacket(packet), packet }))
    .filter((p) => p.protocol === 58 && p.payload[0] === type);
const states = (bench) =>
  bench.named("address").map(({ action, state, at }) => [action === "set" ? state : action, at]);

test("the link-local address follows the MAC, and is in use while it is probed", () => {
  const bench = new Bench().start();
  bench.clock.advance("2s");
  expect(bench.status().addresses).toMatchObject([{ address: OWN, prefixLength: 64, origin: "link-local" }]);
  expect(states(bench)).toEqual([
    ["optimistic", 0],
    ["preferred", 1000],
  ]);
  const probes = sentIcmp(bench.links.wan, 135);
  expect(probes).toMatchObject([{ source: "::", destination: GROUP, hopLimit: 255 }]);
  expect(toHex(probes[0].payload.subarray(4, 26))).toBe("00000000fe80000000000000000000fffe0001010e01");
  expect(bench.events.filter(({ group }) => group === GROUP).map(({ event }) => event)).toEqual(["join", "leave"]);
});

test.each([
  ["advertises it", claim()],
  ["probes for it too", probe()],
])("when a neighbour %s, nothing is sent from it until a later probe succeeds", (_name, packet) => {
  const bench = new Bench().start();
  bench.links.wan.inject(packet);
  bench.links.wan.sent();
  bench.clock.advance("59s");
  expect(bench.links.wan.sent()).toEqual([]);
  expect(bench.named("notice")).toMatchObject([{ notice: "duplicate-address", detail: OWN }]);
  bench.clock.advance("3s");
  expect(states(bench)).toEqual([
    ["optimistic", 0],
    ["remove", 0],
    ["preferred", 61_000],
  ]);
});

test("our own probe, sent back by the link, is no duplicate", () => {
  const bench = new Bench().start();
  bench.links.wan.inject(sentIcmp(bench.links.wan, 135)[0].packet);
  bench.clock.advance("1s");
  expect(bench.status()).toMatchObject({
    addresses: [{ state: "preferred" }],
    counters: { drops: { "own-probe": 1 } },
  });
});

test.each([
  ["off-link", claim({ hopLimit: 254 })],
  ["malformed", neighbourMessage(136, 0x60, { source: OWN, destination: "ff02::1" })],
  ["malformed", probe([1, 1, 2, 0, 0, 0, 0, 9])],
  ["malformed", probe([14, 0, 0, 0, 0, 0, 0, 0])],
  ["foreign", neighbourMessage(135, 0, { source: "fe80::9", destination: GROUP })],
])("an invalid claim to our address is dropped as %s", (reason, packet) => {
  const bench = new Bench().start();
  bench.links.wan.inject(packet);
  bench.clock.advance("1s");
  expect(bench.named("drop")).toMatchObject([{ reason }]);
  expect(bench.status().addresses).toMatchObject([{ state: "preferred" }]);
});

test("an address in use is defended", () => {
  const bench = new Bench().start();
  bench.clock.advance("2s");
  bench.links.wan.inject(probe());
  const [answer] = sentIcmp(bench.links.wan, 136);
  expect(answer).toMatchObject({ source: OWN, destination: "ff02::1", hopLimit: 255 });
  expect(toHex(answer.payload.subarray(4))).toBe("20000000fe80000000000000000000fffe0001010201020000000101");
});

test("an address is probed again when carrier comes back", () => {
  const bench = new Bench().start();
  bench.clock.advance("2s");
  bench.links.wan.setCarrier(false);
  bench.clock.advance("8s");
  bench.links.wan.setCarrier(true);
  bench.clock.advance("2s");
  expect(states(bench).slice(2)).toEqual([
    ["optimistic", 10_000],
    ["preferred", 11_000],
  ]);
});

test("a link with no MAC gets a random local one", () => {
  const bench = new Bench();
  bench.links.wan.mac = undefined;
  bench.start();
  expect(bench.links.wan.mac).toMatch(/^.2(:..){5}$/);
  expect(bench.named("mac")).toMatchObject([{ mac: bench.links.wan.mac }]);
});
