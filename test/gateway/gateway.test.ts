import { describe, expect, test } from "vitest";
import { Gateway, MemoryNetwork, replayTrace, VirtualClock } from "../../host/index.ts";
import { buildUdp } from "../../host/net/packet.ts";
import { leased, network, started } from "./network.ts";

describe.each(["full", "lite"])("with the %s module", (module) => {
  test("a gateway is configured by two messages, and its multicast reaches a node once", () => {
    const { clock, wire, node, gateway } = network();
    const dhcp = [];
    wire.tap = (_from, packet) => packet[6] === 17 && packet[48] < 12 && dhcp.push(packet[48]);
    const delivered = [];
    node.on("deliver", ({ payload, destinationPort }) =>
      delivered.push([Buffer.from(payload).toString(), destinationPort]),
    );
    const subject = gateway({ module });
    started(subject);
    clock.advance("5s");
    subject.multicast({ port: 5000, payload: "hello" });
    clock.advance("5min");
    expect(dhcp).toEqual([1, 7]);
    expect(delivered).toEqual([["hello", 5000]]);
    expect(leased(subject)).toHaveLength(1);
    expect(subject.status()).toMatchObject({
      links: [{ name: "wan", up: true, client: { state: "bound" } }, { name: "mesh" }],
      prefixes: [{ prefix: "2001:db8:100::/56" }],
      routes: [{ prefix: "::/0", via: "fe80::ff:fe00:1", mac: "02:00:00:00:00:01" }],
      dns: { servers: [{ address: "2001:db8::53", link: "wan" }], search: ["example.net"] },
      ntp: ["ntp.example.net"],
    });
  });

  test("a trace replays to the same outputs, and a changed one does not", () => {
    const { clock, gateway } = network();
    const parts = [];
    started(gateway({ module, trace: (bytes) => parts.push(bytes) }));
    clock.advance("1h");
    const trace = Buffer.concat(parts);
    const whole = replayTrace(trace);
    expect(whole).toEqual({ calls: expect.toSatisfy((calls) => calls > 20) });
    expect(replayTrace(trace.subarray(0, -3))).toEqual({ calls: whole.calls - 1 });
    // The destination and source port of the first Solicit.
    trace[trace.indexOf(Buffer.from("ff0200000000000000000000000100020222", "hex"))] ^= 1;
    expect(replayTrace(trace).difference).toMatch(/differs at the send record/);
  });
});

describe("bad input", () => {
  const packet = buildUdp({
    source: "fe80::1",
    destination: "fe80::ff:fe00:2",
    sourcePort: 547,
    destinationPort: 546,
    payload: new Uint8Array(8),
  });

  test.each([
    ["truncated", packet.subarray(0, 39)],
    ["truncated", packet.subarray(0, -1)],
    ["oversized", Buffer.concat([packet], 70_000)],
    ["foreign", packet.with(0, 0x45)],
    ["foreign", packet.with(39, 9)],
    ["bad-checksum", packet.with(50, 1)],
    ["bad-source", packet.with(8, 0xff)],
    ["fragment", packet.with(6, 44)],
  ])("a packet is dropped whole and counted as %s (%#)", (reason, bytes) => {
    const { uplink, gateway } = network();
    const subject = gateway();
    const events = started(subject);
    events.length = 0;
    uplink.inject(bytes);
    expect(events).toEqual([{ event: "drop", link: "wan", reason }]);
    expect(subject.status().counters.drops).toEqual({ [reason]: 1 });
  });

  test("the gateway renews in time during a flood, and wakes no more for it", () => {
    const run = (flood) => {
      const { clock, uplink, gateway } = network();
      const subject = gateway();
      const events = started(subject);
      for (let second = 0; second < 3 * 3600; second++) {
        for (let sent = 0; flood && sent < 5; sent++) uplink.inject(packet);
        clock.advance(1000);
      }
      return {
        wakeups: subject.status().counters.wakeups,
        story: events.filter(({ event }) => event === "client" || event === "address"),
      };
    };
    const quiet = run(false);
    expect(quiet.story.filter(({ state }) => state === "renewing").length).toBeGreaterThan(2);
    expect(run(true)).toEqual(quiet);
  });

  test("the lite module is not given what it cannot do", () => {
    const config = { border: { groups: [{ address: "ff05::1" }] } };
    expect(() => network().gateway({ module: "lite", config })).toThrow(
      "the lite module has no code for border.groups",
    );
  });

  test("a wrong argument to multicast is named", () => {
    const subject = network().gateway();
    expect(() => subject.multicast({ group: "2001:db8::1", port: 1, payload: "" })).toThrow("not a multicast address");
    expect(() => subject.multicast({ port: 70_000, payload: "" })).toThrow("port 70000");
    expect(() => subject.multicast({ port: 1, payload: new Uint8Array(1233) })).toThrow("the most is 1232");
  });

  test("a link that cannot open fails the start and closes the others", async () => {
    const clock = new VirtualClock();
    const closed = [];
    const mesh = Object.assign(new MemoryNetwork({ clock }).link("mesh"), { close: () => closed.push("mesh") });
    const uplink = { name: "wan", open: () => Promise.reject(new Error("no such interface")), send() {}, close() {} };
    await expect(new Gateway({ uplink, mesh, clock }).start()).rejects.toThrow("no such interface");
    expect(closed).toEqual(["mesh"]);
  });
});

test("a jump of the date changes nothing", () => {
  const run = (jumpMs) => {
    const { clock, gateway } = network();
    const events = started(gateway());
    clock.advance("1min");
    clock.epoch += jumpMs;
    clock.advance("1d");
    return events.filter(({ event }) => event !== "save");
  };
  expect(run(-1e11)).toEqual(run(0));
});

test("a listener may call the gateway", () => {
  const { clock, node, gateway } = network();
  const subject = gateway();
  started(subject);
  const heard = [];
  node.on("deliver", ({ payload }) => node.multicast({ port: 1, payload: `re: ${Buffer.from(payload)}` }));
  subject.on("deliver", ({ payload }) => heard.push(String(Buffer.from(payload))));
  clock.advance("5s");
  subject.multicast({ port: 1, payload: "ping" });
  clock.advance("5s");
  expect(heard).toEqual(["re: ping"]);
});
