import { describe, expect, test } from "vitest";
import { simulate } from "../../host/sim/index.ts";
import { RunRecord } from "../../host/sim/record.ts";
import { percentile } from "../../host/sim/statistics.ts";
import { line } from "../../host/sim/topology/shapes.ts";
import { percent } from "../../host/sim/wording.ts";

const row = (nodes, loss = 0) => ({ shape: "line", nodes, loss });
const faultless = { deliveryRatio: 1, duplicateDeliveries: 0, settled: true };

describe("counting", () => {
  test("with no suppression and no control messages, each node sends each message once an expiration", async () => {
    const mpl = { data: { k: 0, expirations: 2 }, control: { expirations: 0 } };
    const result = await simulate({ topology: row(4), mpl, traffic: [{ messages: 3 }] });
    expect(result).toMatchObject({ ...faultless, deliveries: 9, controlTransmissions: 0 });
    expect(result.perNode.slice(1).map((node) => node.dataTransmissions)).toEqual([6, 6, 6]);
    expect(result.perNode[3].wakeUps).toBe(6);
    expect(result.flooding).toMatchObject({
      deliveryRatio: 1,
      dataTransmissions: 12,
      transmissionsPerNodeAndMessage: 1,
    });
  });

  test("flooding loses a message for good at each lossy hop", async () => {
    const { flooding } = await simulate({ topology: row(3, 0.5), traffic: [{ messages: 400 }] });
    expect(flooding.deliveryRatio).toBeCloseTo((0.5 + 0.25) / 2, 1);
  });

  test("a dead radio delivers nothing and has no latency", async () => {
    expect(await simulate({ topology: row(3, 1), traffic: [{ messages: 1 }] })).toMatchObject({
      deliveryRatio: 0,
      latencyMs: null,
    });
  });

  test("a second delivery is a duplicate, unless the node restarted in between", () => {
    const record = new RunRecord(line(2));
    const payload = record.newMessage(0, 0, 8);
    for (const node of [0, 1, 1]) record.delivered(5, node, 0, payload);
    record.rebooted(1);
    record.delivered(9, 1, 0, payload);
    expect(record).toMatchObject({
      duplicateDeliveries: 2,
      redeliveriesAfterReboot: 1,
      nodes: [{ deliveries: 0 }, { deliveries: 1 }],
    });
  });

  test("percentiles are by nearest rank, and a share below all is never shown as 100%", () => {
    const values = Array.from({ length: 100 }, (_, index) => index + 1);
    expect([0, 0.07, 0.5, 0.991, 1].map((share) => percentile(values, share))).toEqual([1, 7, 50, 100, 100]);
    expect([0.9999999, 0.999, 0.29, 1].map(percent)).toEqual(["99.999%", "99.9%", "29%", "100%"]);
  });

  test("a seed always gives the same result, and another seed another", async () => {
    const run = (seed) => simulate({ seed, topology: { nodes: 15, loss: 0.2 }, traffic: [{ messages: 3 }] });
    const first = await run(5);
    expect(await run(5)).toEqual(first);
    expect((await run(6)).perNode).not.toEqual(first.perNode);
  });

  test("a run that is cut short says so", async () => {
    expect((await simulate({ topology: row(3), traffic: [{ messages: 1 }], duration: "1s" })).settled).toBe(false);
  });
});

describe("scenarios", () => {
  test("several senders on a lossy mesh reach everyone once", async () => {
    const traffic = ["n0", "n7", "n19"].map((from) => ({ from, messages: 4 }));
    expect(await simulate({ topology: { nodes: 20, loss: 0.3 }, traffic })).toMatchObject({
      ...faultless,
      deliveries: 12 * 19,
    });
  });

  test("a healed partition catches up through control messages, and not without them", async () => {
    const scenario = {
      topology: row(6),
      traffic: [{ messages: 5 }],
      partition: [{ at: "0s", for: "20s", nodes: ["n3", "n4", "n5"] }],
    };
    expect(await simulate(scenario)).toMatchObject({ ...faultless, flooding: { deliveryRatio: 2 / 5 } });
    expect((await simulate({ ...scenario, mpl: { data: { k: 0 }, control: { expirations: 0 } } })).deliveryRatio).toBe(
      2 / 5,
    );
  });

  test("what nodes kept through a long partition does not look new after the wrap", async () => {
    const traffic = [{ messages: 300, interval: "500ms" }];
    const partition = [{ at: "10s", for: "100s", nodes: ["n2", "n3"] }];
    expect((await simulate({ topology: row(4), traffic, partition })).duplicateDeliveries).toBe(0);
  });

  test("600 messages in a row pass the sequence number's wrap twice", async () => {
    expect(await simulate({ topology: row(4, 0.1), traffic: [{ messages: 600 }] })).toMatchObject(faultless);
  });

  test("a sender that restarts is heard again, and what it could not send counts as lost", async () => {
    const result = await simulate({
      topology: row(3),
      traffic: [{ messages: 4, interval: "10s" }],
      reboot: [{ at: "9s", for: "2s", nodes: ["n0"] }],
    });
    expect(result).toMatchObject({ unsentMessages: 1, deliveries: 6, expectedDeliveries: 8, duplicateDeliveries: 0 });
  });

  test("a burst of large messages overflows the buffer, which is counted", async () => {
    const result = await simulate({ topology: row(3), traffic: [{ messages: 12, interval: "1ms", size: 1200 }] });
    expect(result.tableOverflows["mpl-buffer-full"]).toBeGreaterThan(0);
    expect(result.duplicateDeliveries).toBe(0);
  });

  test("a mesh five hops deep configures itself from cold and follows a change of parameters under load", async () => {
    const result = await simulate({
      topology: row(6),
      dhcp: {},
      traffic: [{ messages: 20 }],
      parameter_change: [{ at: "5s", mpl: { data: { imin: "50ms" } } }],
    });
    const all = { nodesReached: 6, nodesMissed: 0 };
    expect(result).toMatchObject({ ...faultless, coldStart: all, parameterChanges: [all] });
  });

  test("a grid configures itself, though relays that cannot hear each other collide", async () => {
    const { coldStart } = await simulate({
      topology: { shape: "grid", nodes: 9 },
      dhcp: {},
      traffic: [{ messages: 1 }],
    });
    expect(coldStart.nodesMissed).toBe(0);
  });

  test("nodes beyond the relays' hop limit are reported", async () => {
    const { coldStart } = await simulate({ topology: row(13), dhcp: { timeout: "20min" }, traffic: [{ messages: 1 }] });
    expect(coldStart.nodesMissed).toBeGreaterThan(0);
    expect(coldStart.nodesReached).toBeGreaterThanOrEqual(9);
  });

  test("the mesh stops forwarding while the server is away past T2, and resumes when it is back", async () => {
    const result = await simulate({
      topology: row(3),
      dhcp: { lease: "10min" },
      server_outage: [{ at: "1s", for: "20min" }],
      traffic: ["1min", "15min", "2h"].map((at) => ({ at, messages: 1 })),
    });
    expect(result).toMatchObject({ unsentMessages: 1, deliveries: 4 });
  });
});

test.each([
  [{ topology: { nodes: 5001 } }, "topology.nodes is 5001; the most allowed is 5000"],
  [{ topology: { node: 5 } }, "did you mean nodes?"],
  [{ topology: { shape: "grid", neighbours: 5 } }, 'a grid topology has no use for "neighbours"'],
  [{ traffic: [{ from: "n100" }] }, 'names the node "n100", but the topology\'s nodes are "n0" to "n99"'],
  [{ server_outage: [{ at: "1s", for: "1s" }] }, "add a [dhcp] table"],
  [
    { runs: 3, topology: { nodes: 2 }, traffic: [{ messages: 100_000 }] },
    "100000 messages × 3 runs is more than 200000",
  ],
  [{ traffic: [{ interval: "30d" }] }, "goes on for more than a year"],
  [{ duration: "10s" }, "which goes on until 19s"],
  [{ dhcp: {}, mpl: { control: { expirations: 0 } } }, "mpl.control.expirations is 0, which option 104 reserves"],
  [{ runs: 1000, traffic: [{ messages: 1000 }] }, "100 nodes × 1000 messages × 1000 runs is more than"],
])("bad scenario %#: the message names the cause", async (scenario, message) => {
  await expect(simulate(scenario)).rejects.toThrow(message);
});
