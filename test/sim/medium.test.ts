import { describe, expect, test } from "vitest";
import { VirtualClock } from "../../host/core/clock.ts";
import { seededRandom } from "../../host/core/random.ts";
import { Medium } from "../../host/sim/medium.ts";
import { airTimeMs, RADIO_PROFILES } from "../../host/sim/radio-profiles.ts";
import { line } from "../../host/sim/topology/shapes.ts";

const RADIO = RADIO_PROFILES["802.15.4"];
const PACKET = new Uint8Array(100);

/** By default no sender backs off, so that a test says who sends when. */
function air(topology, radio = { minBackoffExponent: 0 }) {
  const clock = new VirtualClock();
  const medium = new Medium(topology, { ...RADIO, ...radio }, clock, seededRandom(1));
  const heard = [];
  for (const node of topology.names.keys()) medium.powerOn(node, (_, from) => heard.push(`${from}>${node}`));
  return { clock, medium, heard };
}

describe("air time", () => {
  test("the largest 802.15.4 frame takes 133 bytes of 32 microseconds", () => {
    expect(airTimeMs(RADIO, 109)).toBeCloseTo(4.256);
  });

  test("each fragment pays for its own headers", () => {
    expect(airTimeMs(RADIO, 1280)).toBeCloseTo((1280 + 13 * (6 + 18 + 5)) * 0.032);
  });

  test("ESP-NOW sends a whole packet in one frame at 1 Mbit/s", () => {
    expect(airTimeMs(RADIO_PROFILES["esp-now"], 1280)).toBeCloseTo(0.192 + (1280 + 43 + 32) * 0.008);
  });
});

describe("the shared channel", () => {
  test("a packet reaches the neighbours only, once all of it has been sent", () => {
    const { clock, medium, heard } = air(line(4));
    medium.send(1, PACKET);
    clock.advance(airTimeMs(RADIO, 100));
    expect(heard).toEqual([]);
    clock.advance(1);
    expect(heard).toEqual(["1>0", "1>2"]);
  });

  test("hidden senders collide at the node between them and nowhere else", () => {
    const { clock, medium, heard } = air(line(4));
    medium.send(0, PACKET);
    clock.advance(3);
    medium.send(2, PACKET);
    clock.advance("1s");
    expect(heard).toEqual(["2>3"]);
    expect(medium.counters.collisions).toBe(2);
  });

  test("a sender that hears another waits its turn", () => {
    const { clock, medium, heard } = air(line(2), { minBackoffExponent: 0, maxBackoffs: 100 });
    medium.send(0, PACKET);
    clock.advance(1);
    medium.send(1, PACKET);
    clock.advance("1s");
    expect(heard).toEqual(["0>1", "1>0"]);
  });

  test("senders that find the channel clear together do not hear each other", () => {
    const { clock, medium, heard } = air(line(2));
    medium.send(0, PACKET);
    clock.advance(0.1);
    medium.send(1, PACKET);
    clock.advance("1s");
    expect(heard).toEqual([]);
  });

  test("a packet is given up when the channel stays busy", () => {
    const { clock, medium, heard } = air(line(2));
    medium.send(0, new Uint8Array(1280));
    clock.advance(1);
    medium.send(1, PACKET);
    clock.advance("1s");
    expect(heard).toEqual(["0>1"]);
    expect(medium.counters.busyDrops).toBe(1);
  });

  test("a full queue drops the newest packets", () => {
    const { clock, medium, heard } = air(line(2));
    for (let count = 0; count < 20; count++) medium.send(0, PACKET);
    clock.advance("1s");
    expect([heard.length, medium.counters.queueDrops]).toEqual([16, 4]);
  });

  test("each link loses its share, independently of the others", () => {
    const { clock, medium, heard } = air(line(3, { loss: 0.3 }));
    let both = 0;
    for (let count = 0; count < 5000; count++) {
      const before = heard.length;
      medium.send(1, PACKET);
      clock.advance(10);
      if (heard.length === before + 2) both++;
    }
    expect(heard.length / 10_000).toBeCloseTo(0.7, 1.4);
    expect(both / 5000).toBeCloseTo(0.49, 1.4);
  });

  test("nothing crosses a partition until it heals", () => {
    const { clock, medium, heard } = air(line(3));
    const heal = medium.partition([2]);
    medium.send(1, PACKET);
    clock.advance("1s");
    heal();
    medium.send(1, PACKET);
    clock.advance("1s");
    expect(heard).toEqual(["1>0", "1>0", "1>2"]);
  });

  test("a power cut loses the packet on the air and those queued", () => {
    const { clock, medium, heard } = air(line(2));
    medium.send(0, PACKET);
    medium.send(0, PACKET);
    clock.advance(1);
    medium.powerOff(0);
    medium.powerOn(0, () => {});
    clock.advance("1s");
    expect(heard).toEqual([]);
    medium.send(0, PACKET);
    clock.advance("1s");
    expect(heard).toEqual(["0>1"]);
  });
});
