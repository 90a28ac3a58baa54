import { expect, test } from "vitest";
import { buildIcmp } from "../../../host/net/packet.ts";
import {
  control,
  data,
  drops,
  hex,
  idleNode,
  mesh,
  NO_CONTROL,
  range,
  SEED,
  sentControl,
  sentData,
  texts,
} from "./support.ts";

/** A node that holds these messages of seed 0001, with all its timers run out. */
function holding(sequences, mpl = {}) {
  const node = idleNode(mpl);
  for (const sequence of sequences) node.links.mesh.inject(data(sequence));
  node.clock.advance("3min");
  node.links.mesh.sent();
  return node;
}

/** What the node sends in the second after a packet. */
function answer(node, packet) {
  node.links.mesh.inject(packet);
  node.clock.advance("1s");
  const log = node.links.mesh.sent();
  const sequences = [...new Set(sentData(undefined, log).map(({ sequence }) => sequence))].sort();
  return { sequences, speaks: sentControl(undefined, log).length > 0 };
}

test("a control message lists each seed's minimum and buffered messages", () => {
  const node = idleNode();
  for (const packet of [data(50), data(48), data(47, { id: "" })]) node.links.mesh.inject(packet);
  node.clock.advance("100ms");
  const message = hex(`9f000000 03 19 0001 000000000005 00 1b 20010db8000000000000000000005eed 000000000001`);
  expect(sentControl(node.links.mesh).map(({ packet }) => packet)).toEqual([
    buildIcmp({ source: "fe80::ff:fe00:101", destination: "ff02::fc", hopLimit: 255 }, message),
  ]);
});

test("control messages back off and stop, and then the node sleeps", () => {
  const node = idleNode();
  const start = node.clock.now();
  node.links.mesh.inject(data(1));
  node.clock.advance("5min");
  const intervals = sentControl(node.links.mesh).map(({ at }) => Math.floor(Math.log2((at - start) / 100 + 1)));
  expect(intervals).toEqual(range(10));
  const { wakeups } = node.status().counters;
  node.clock.advance("1y");
  expect(node.status().counters.wakeups).toBe(wakeups);
});

test("a new message resets the control timer", () => {
  const node = idleNode();
  node.links.mesh.inject(data(1));
  node.clock.advance("30s");
  node.links.mesh.sent();
  expect(answer(node, data(2)).speaks).toBe(true);
});

test("with no control expirations no control message is sent", () => {
  const node = holding([1], NO_CONTROL);
  expect(answer(node, control([{ min: 0, has: [5] }]))).toEqual({ sequences: [1], speaks: false });
  expect(sentControl(undefined, node.links.mesh.log)).toEqual([]);
});

test("a consistent control message suppresses ours and starts nothing", () => {
  const same = control([{ min: 1, has: [1] }]);
  expect(answer(holding([1]), same)).toEqual({ sequences: [], speaks: false });
  const node = idleNode();
  node.links.mesh.inject(data(1));
  node.links.mesh.inject(same);
  node.clock.advance("100ms");
  expect(sentControl(node.links.mesh)).toEqual([]);
});

test("a neighbour that lacks messages gets just those", () => {
  const offered = (seeds) => answer(holding([1, 2, 3]), control(seeds));
  expect(offered([{ min: 1, has: [1, 3] }])).toEqual({ sequences: [2], speaks: true });
  expect(offered([{ min: 3 }])).toEqual({ sequences: [3], speaks: true });
  expect(offered([{ min: 4 }])).toEqual({ sequences: [], speaks: false });
  expect(offered([])).toEqual({ sequences: [1, 2, 3], speaks: true });
});

test("a neighbour that has more is told what we have", () => {
  const speaks = (seed) => answer(holding([100]), control([{ min: 40, has: [100], ...seed }])).speaks;
  expect(speaks({ has: [100, 101] })).toBe(true);
  expect(speaks({ has: [53, 100] })).toBe(true);
  expect(speaks({ has: [52, 100] })).toBe(false);
  expect(answer(idleNode(), control([{ min: 1, has: [1] }])).speaks).toBe(true);
});

test("an unknown seed with nothing buffered is no news", () => {
  expect(answer(idleNode(), control([{ min: 1 }])).speaks).toBe(false);
});

test("a Seed Info with S = 0 names the sender of the control message", () => {
  const node = idleNode();
  node.links.mesh.inject(data(1, { id: "" }));
  node.clock.advance("3min");
  node.links.mesh.sent();
  const seeds = [{ id: "", min: 1, has: [1] }];
  expect(answer(node, control(seeds, { source: SEED })).sequences).toEqual([]);
  expect(answer(node, control(seeds)).sequences).toEqual([1]);
});

test("a neighbour that never takes a message is given up on", () => {
  const node = holding([1]);
  const rounds = range(50).map(() => answer(node, control()).sequences.length);
  expect(rounds).toEqual([...Array(31).fill(1), ...Array(19).fill(0)]);
});

test("a bad control message is dropped whole, with a reason", () => {
  const raw = (body) => buildIcmp({ source: "fe80::99", destination: "ff02::fc" }, hex(body));
  const node = holding([1]);
  const cases = [
    [raw("9f000000 01"), "malformed"],
    [raw("9f000000 01 05 0002 80 01 09 0001 80"), "malformed"],
    [raw("9f010000"), "malformed"],
    [control([], { hopLimit: 254 }), "off-link"],
    [control([], { destination: "ff02::fd" }), "mpl-unknown-domain"],
    [control([], { destination: "ff01::fc" }), "mpl-unknown-domain"],
    [control().fill(0, 42), "bad-checksum"],
  ];
  for (const [packet] of cases) expect(answer(node, packet)).toEqual({ sequences: [], speaks: false });
  expect(drops(node)).toEqual(cases.map(([, reason]) => reason));
});

/** In ten minutes. An answer in every Imin would make 6,000. */
const FEW_CONTROL_MESSAGES = 200;

test("messages that have run out of hops do not keep two neighbours answering each other", () => {
  for (const count of [1, 2]) {
    const { clock, nodes } = mesh(2);
    for (const index of range(count)) nodes[index].links.mesh.inject(data(1, { id: `000${index}`, hopLimit: 1 }));
    clock.advance("10min");
    expect(nodes.flatMap(texts)).toHaveLength(count);
    for (const node of nodes) expect(sentControl(node.links.mesh).length).toBeLessThan(FEW_CONTROL_MESSAGES);
  }
});

test("a neighbour that meets every unknown seed with an empty control message causes no storm", () => {
  const node = idleNode();
  const link = node.links.mesh;
  link.inject(data(1));
  node.clock.advance("16min");
  link.peers.push(() => link.inject(control()));
  link.inject(control());
  node.clock.advance("10min");
  expect(sentControl(link).length).toBeLessThan(FEW_CONTROL_MESSAGES);

  // The next message makes the node quick to answer again.
  link.peers.length = 0;
  link.inject(data(2));
  node.clock.advance("30s");
  link.sent();
  link.inject(control([{ min: 2, has: [2, 3] }]));
  node.clock.advance("100ms");
  expect(sentControl(link)).toHaveLength(1);
});
