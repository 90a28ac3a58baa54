import { createSocket } from "node:dgram";
import { afterEach, describe, expect, test, vi } from "vitest";
import { seededRandom } from "../../host/core/random.ts";
import { UsageError } from "../../host/errors.ts";
import { UdpRadio } from "../../host/links/udp-radio.ts";
import { parseUdpRadio } from "../../host/links/udp-radio-address.ts";

const KEY = new Uint8Array(32).fill(7);
const radios = [];
afterEach(() => Promise.all(radios.splice(0).map((radio) => radio.close())));
const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 5 });

/** Two open radios in range of each other. */
async function pair(first = {}, second = first) {
  const nodes = [];
  for (const options of [first, second]) {
    const radio = new UdpRadio({ listen: { address: "127.0.0.1", port: 0 }, ...options });
    radios.push(radio);
    nodes.push({ radio, address: await radio.bind(), packets: [], drops: [], carrier: [] });
  }
  for (const [index, node] of nodes.entries()) {
    node.radio.addPeer(nodes[1 - index].address);
    await node.radio.open({
      packet: (packet) => node.packets.push(Buffer.from(packet).toString()),
      drop: (reason) => node.drops.push(reason),
      carrier: (up) => node.carrier.push(up),
    });
  }
  return nodes;
}

describe("the UDP radio", () => {
  test("carries packets both ways", async () => {
    const [a, b] = await pair();
    a.radio.send(Buffer.from("ping"));
    b.radio.send(Buffer.from("pong"));
    await eventually(() => expect([a.packets, b.packets]).toEqual([["pong"], ["ping"]]));
    expect(a.carrier).toEqual([true]);
  });

  test("carries packets with a key once the radios have met", async () => {
    const [a, b] = await pair({ key: KEY });
    await eventually(() => {
      a.radio.send(Buffer.from("ping"));
      expect(b.packets).toContain("ping");
    });
  });

  test.each([
    ["another key", { key: new Uint8Array(32) }, { key: KEY }, "frame-forged"],
    ["no key", {}, { key: KEY }, "frame-unauthenticated"],
    ["a key that the receiver lacks", { key: KEY }, {}, "frame-unexpected-key"],
  ])("counts a sender with %s", async (_, sender, receiver, reason) => {
    const [a, b] = await pair(sender, receiver);
    a.radio.send(Buffer.from("ping"));
    await eventually(() => expect(b.drops).toContain(reason));
    expect(b.packets).toEqual([]);
  });

  test("counts a foreign datagram", async () => {
    const [a] = await pair();
    const socket = createSocket("udp4");
    socket.send("hello", a.address.port, a.address.address, () => socket.close());
    await eventually(() => expect(a.drops).toEqual(["frame-malformed"]));
  });

  test("reports an oversized packet, but not from inside send", async () => {
    const [a] = await pair();
    a.radio.send(new Uint8Array(1439));
    expect(a.drops).toEqual([]);
    await eventually(() => expect(a.drops).toEqual(["frame-oversized"]));
  });

  test("loses the share of frames that it is told to, and counts them", async () => {
    const [a, b] = await pair({ loss: 0.3, random: seededRandom(1) });
    for (let i = 0; i < 100; i++) a.radio.send(Buffer.from("x"));
    await eventually(() => expect(a.drops.length + b.packets.length).toBe(100));
    expect(a.drops.length).toBeGreaterThan(15);
    expect(a.drops.length).toBeLessThan(45);
  });

  test("lets the last frame leave before it closes", async () => {
    const [a, b] = await pair();
    a.radio.send(Buffer.from("release"));
    await a.radio.close();
    await eventually(() => expect(b.packets).toEqual(["release"]));
  });

  test("says that its port is in use", async () => {
    const [a] = await pair();
    await expect(new UdpRadio({ listen: a.address }).bind()).rejects.toThrow(/127\.0\.0\.1:\d+: the port is in use/);
  });
});

describe("the udp: form of a mesh link", () => {
  test("puts bare ports on the loopback address of the listener's family", () => {
    expect(parseUdpRadio("udp:7001,7002, 192.0.2.1:9,loss=0.25")).toEqual({
      listen: { address: "127.0.0.1", port: 7001 },
      peers: [
        { address: "127.0.0.1", port: 7002 },
        { address: "192.0.2.1", port: 9 },
      ],
      loss: 0.25,
    });
    expect(parseUdpRadio("udp:[::]:7001,7002").peers).toEqual([{ address: "::1", port: 7002 }]);
  });

  test.each([
    ["udp:", "write the port to listen on"],
    ["udp:70000", "a port from 1 to 65535"],
    ["udp:7001,", '"" is not an address'],
    ["udp:7001,node2:7002", '"node2:7002" is not an address'],
    ["udp:::1:7001", "[IPV6]:PORT"],
    ["udp:7001,[::1]:7002", "use one IP version"],
    ["udp:7001,loss=30", "a number from 0 to 1"],
    ["udp:7001,loss=", "a number from 0 to 1"],
  ])("refuses %s", (text, cure) => {
    expect(() => parseUdpRadio(text)).toThrow(UsageError);
    expect(() => parseUdpRadio(text)).toThrow(cure);
  });
});
