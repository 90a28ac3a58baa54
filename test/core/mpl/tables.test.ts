import { expect, test } from "vitest";
import {
  control,
  data,
  drops,
  idleNode,
  mesh,
  notices,
  range,
  say,
  sentControl,
  sentData,
  texts,
  udp,
} from "./support.ts";

const idOf = (number) => number.toString(16).padStart(4, "0");

function advertised(node) {
  node.links.mesh.sent();
  node.clock.advance("1s");
  return sentControl(node.links.mesh).at(-1).seeds;
}

test("sequence 10, then 9, then 10 delivers each once", () => {
  const node = idleNode();
  for (const sequence of [10, 9, 10, 9]) node.links.mesh.inject(data(sequence));
  expect(texts(node)).toEqual(["m10", "m9"]);
});

test("an entry outlives a message that still circulates", () => {
  const node = idleNode({ seed_lifetime: "10s" });
  for (const _ of range(30)) {
    node.links.mesh.inject(data(1));
    node.clock.advance("4s");
  }
  expect(texts(node)).toEqual(["m1"]);
  expect(sentData(node.links.mesh)).toHaveLength(3);
});

test("a seed lifetime shorter than the data timers causes no second delivery and no storm", () => {
  const { clock, nodes } = mesh(5, { mpl: { seed_lifetime: "1s", data: { imin: "2s", k: 0 } } });
  say(nodes[0], "once");
  clock.advance("10min");
  expect(nodes.map(texts)).toEqual([[], ["once"], ["once"], ["once"], ["once"]]);
  for (const node of nodes) node.links.mesh.sent();
  clock.advance("1h");
  expect(nodes.flatMap((node) => node.links.mesh.sent())).toEqual([]);
});

test("an entry is kept for the seed lifetime, and its messages are offered for half of it", () => {
  const afterwards = (time, packet) => {
    const node = idleNode({ seed_lifetime: "10min" });
    node.links.mesh.inject(data(1));
    node.clock.advance(time);
    node.links.mesh.sent();
    node.links.mesh.inject(packet);
    node.clock.advance("1s");
    return { offers: sentData(node.links.mesh).length, deliveries: texts(node).length };
  };
  expect([afterwards("299s", control()).offers, afterwards("300s", control()).offers]).toEqual([3, 0]);
  expect([afterwards("599s", data(1)).deliveries, afterwards("601s", data(1)).deliveries]).toEqual([1, 2]);
});

test("the buffer holds 4 datagrams of 1,280 bytes, or 32 small ones", () => {
  const held = (build) => {
    const node = idleNode();
    for (const sequence of range(40)) node.links.mesh.inject(build(sequence));
    return advertised(node)[0].has;
  };
  const inner = udp("x".repeat(1232), "ff05::1");
  expect(held((sequence) => data(sequence, { id: "ab".repeat(16), inner }))).toEqual(range(4, 36));
  expect(held((sequence) => data(sequence, { id: "ab".repeat(8), text: "x".repeat(64) }))).toEqual(range(32, 8));
});

test("eviction raises the minimum sequence, so that nothing old looks new", () => {
  const node = idleNode();
  const large = (sequence) => data(sequence, { text: `${sequence}`.padEnd(1200) });
  for (const sequence of [2, 1, 4, 5, 6, 7, 1, 2, 3, 3, 4]) node.links.mesh.inject(large(sequence));
  expect(texts(node).map(Number)).toEqual([2, 1, 4, 5, 6, 7, 3]);
  expect(advertised(node)).toEqual([{ id: "0001", min: 4, has: [4, 5, 6, 7] }]);
  expect(notices(node)).toEqual(["mpl-buffer-full", "mpl-buffer-full"]);
});

test("a live seed is never pushed out for a new one", () => {
  const node = idleNode();
  for (const _ of range(2)) {
    for (const seed of range(17)) node.links.mesh.inject(data(1, { id: idOf(seed), text: `${seed}` }));
  }
  expect(texts(node).map(Number)).toEqual(range(16));
  expect(drops(node)).toEqual(["mpl-seed-set-full", "mpl-seed-set-full"]);
  node.clock.advance("31min");
  node.links.mesh.inject(data(1, { id: idOf(16), text: "16" }));
  expect(texts(node).map(Number)).toEqual(range(17));
});

test("two neighbours with full seed sets fall silent", () => {
  const { clock, nodes } = mesh(2);
  for (const [index, node] of nodes.entries()) {
    for (const seed of range(16, 16 * index)) node.links.mesh.inject(data(1, { id: idOf(seed) }));
  }
  clock.advance("3min");
  for (const node of nodes) node.links.mesh.sent();
  clock.advance("1h");
  expect(nodes.flatMap((node) => node.links.mesh.sent())).toEqual([]);
});
