import { describe, expect, test } from "vitest";
import { decodeFrame, encodeFrame, FrameKind } from "../../host/links/mesh-frame.ts";
import { MAX_NEIGHBOURS, MeshEndpoint } from "../../host/links/mesh-frame-endpoint.ts";
import { crowdedRun, hostileRun, KEY, World } from "./mesh-frame-world.ts";

describe("a mesh frame", () => {
  // The tag is from Python's hmac module.
  const VERSION_1 = Buffer.from("010100ff0102030405060708000000097061636b6574e6eb947cfa6f40c0bf14d5c137083f45", "hex");
  const fields = { kind: FrameKind.Data, session: 0x0102030405060708n, counter: 9, body: Buffer.from("packet") };

  test("has the layout of version 1", () => {
    expect(encodeFrame(fields, KEY)).toEqual(VERSION_1);
    expect(decodeFrame(VERSION_1, KEY)).toEqual(fields);
  });

  test("is refused with any bit changed, or cut anywhere", () => {
    for (let bit = 0; bit < VERSION_1.length * 8; bit++) {
      const damaged = VERSION_1.map((byte, index) => (index === bit >> 3 ? byte ^ (1 << (bit % 8)) : byte));
      expect(decodeFrame(damaged, KEY)).toBeTypeOf("string");
      expect(decodeFrame(VERSION_1.subarray(0, bit >> 3), KEY)).toBeTypeOf("string");
    }
  });

  test("of a later version is told from a forged one", () => {
    expect(decodeFrame(Buffer.concat([Uint8Array.of(2), VERSION_1.subarray(1)]), KEY)).toBe("version");
  });
});

/** Two nodes that have met, where b has taken one packet from a. */
function acquainted() {
  const world = new World();
  const a = world.node();
  const b = world.join(a);
  a.send("open the valve");
  world.settle(a, b);
  const playBackTo = (node) => {
    for (const frame of [...world.recording, ...world.recording]) {
      node.receive(frame);
      world.settle(a, b);
    }
  };
  return { world, a, b, playBackTo };
}

describe("replay protection", () => {
  test("takes three frames to meet, and then loses no packet", () => {
    const { world, a, b } = acquainted();
    expect(world.recording).toHaveLength(3 + 1);
    b.send("done");
    world.settle(a, b);
    expect([a.packets, b.packets, a.drops, b.drops]).toEqual([["done"], ["open the valve"], [], []]);
  });

  test("costs one packet when the greeting was lost", () => {
    const world = new World();
    const [a, b] = [world.node(), world.node()];
    for (const packet of ["first", "second"]) {
      a.send(packet);
      world.settle(a, b);
    }
    expect([b.packets, b.drops]).toEqual([["second"], ["unverified"]]);
  });

  test.each([
    ["neither", []],
    ["the sender", ["a"]],
    ["the receiver", ["b"]],
    ["both", ["a", "b"]],
  ])("rejects a whole recording after a restart of %s, and goes on working", (_, restarted) => {
    const mesh = acquainted();
    for (const name of restarted) {
      mesh[name].restart();
      mesh[name].greet();
    }
    mesh.playBackTo(mesh.b);
    mesh.a.send("close the valve");
    mesh.world.settle(mesh.a, mesh.b);
    expect(mesh.b.packets).toEqual(["open the valve", "close the valve"]);
  });

  test("never hands a node its own packets, even from before a restart", () => {
    const { a, playBackTo } = acquainted();
    playBackTo(a);
    a.restart();
    playBackTo(a);
    expect(a.packets).toEqual([]);
  });

  test("rejects the recording of a neighbour that a full table has forgotten", () => {
    const { world, a, b } = acquainted();
    const recording = [...world.recording];
    for (let count = 0; count < MAX_NEIGHBOURS; count++) {
      world.nowMs += 1000;
      world.join(b);
    }
    for (const frame of recording) b.receive(frame);
    expect(b.drops).toContain("unverified");
    world.settle(a, b);
    a.send("back again");
    world.settle(a, b);
    expect(b.packets).toEqual(["open the valve", "back again"]);
  });

  test("admits all who answer one greeting, though old sessions fill its table", () => {
    const { world, b } = acquainted();
    for (let count = 0; count < MAX_NEIGHBOURS; count++) {
      world.nowMs += 1000;
      world.join(b);
    }
    world.nowMs += 60_000;
    const newcomers = Array.from({ length: 20 }, () => world.node());
    b.greet();
    world.settle(b, ...newcomers);
    expect(b.drops.length).toBeLessThan(newcomers.length);
    for (const node of newcomers) node.send("here");
    world.settle(b);
    expect(b.packets.slice(1)).toHaveLength(newcomers.length);
  });

  test("goes on working among more neighbours than its table holds, and gives each a turn", () => {
    const { node, rounds, sent } = crowdedRun();
    expect(node.packets.length).toBeGreaterThan(0.8 * sent);
    expect(node.log.filter((line) => line.startsWith("transmit")).length).toBeLessThan(2 * (sent / rounds + rounds));
    expect(new Set(node.packets.map((packet) => packet.split(" ")[0])).size).toBe(sent / rounds);
  });

  test("takes no packet twice from the recording of such a crowd", () => {
    const { world, node } = crowdedRun();
    for (const frame of [...world.recording]) {
      world.nowMs += 1000;
      node.receive(frame);
    }
    expect(new Set(node.packets).size).toBe(node.packets.length);
  });

  test("takes frames out of order within its window, once each", () => {
    const { world, a, b } = acquainted();
    for (let number = 0; number <= 32; number++) a.send(`${number}`);
    const frames = world.inFlight.map(({ frame }) => frame);
    for (const number of [32, 1, 1, 0, 31]) b.receive(frames[number]);
    expect([b.packets.slice(1), b.drops]).toEqual([
      ["32", "1", "31"],
      ["replayed", "replayed"],
    ]);
  });

  test("answers a flood of old frames with a bounded number of challenges, and still greets back", () => {
    const { world, b } = acquainted();
    const old = world.recording.at(-1);
    b.restart();
    for (let count = 0; count < 500; count++) b.receive(old);
    expect(world.inFlight.splice(0)).toHaveLength(32);
    world.join(b).send("hello");
    world.settle(b);
    expect(b.packets.at(-1)).toBe("hello");
  });

  test.each([1, 2, 3])("delivers no packet twice under loss, restarts and playback (seed %i)", (seed) => {
    for (const { packets } of hostileRun(seed, 2500).slice(0, 3)) {
      expect(packets.length).toBeGreaterThan(50);
      expect(new Set(packets).size).toBe(packets.length);
    }
  });

  test("refuses a key of another size", () => {
    expect(() => new MeshEndpoint({ key: new Uint8Array(16), transmit() {}, dropped() {} })).toThrow("must have 32");
  });
});
