import { VirtualClock } from "../core/clock.ts";
import { IPV6_HEADER, UDP_HEADER } from "../net/packet.ts";
import { Medium } from "./medium.ts";
import type { Plan } from "./plan.ts";
import { play, type Stage } from "./play.ts";
import { airTimeMs } from "./radio-profiles.ts";
import { fraction, randomStream } from "./random.ts";
import { messageNumber, RunRecord } from "./record.ts";
import { max } from "./statistics.ts";

/** Flooding needs a sequence number too, so its packets are as long as MPL's with the shortest option. */
const HEADER_BYTES = IPV6_HEADER + 8 + UDP_HEADER;
/** Neighbours that all repeated a message at once would only collide, so each waits for up to this many air times. */
const JITTER_AIR_TIMES = 25;

/** The baseline: every node repeats every message once. It needs no configuration, and its memory has no limit. */
export function runFlooding(plan: Plan, seed: number): RunRecord {
  const topology = plan.topologyFor(seed);
  const record = new RunRecord(topology);
  const clock = new VirtualClock();
  const medium = new Medium(topology, plan.radio, clock, randomStream(seed, "radio"));
  const random = randomStream(seed, "flooding");
  const jitterMs = (packetBytes: number) => JITTER_AIR_TIMES * airTimeMs(plan.radio, packetBytes);
  /** The messages that each running node has seen. */
  const seenBy = new Map<number, Set<number>>();

  const stage: Stage = {
    clock,
    medium,
    quietMs: 2 * jitterMs(HEADER_BYTES + max(plan.scenario.traffic.map(({ size }) => size))),
    powerOn(node) {
      if (seenBy.has(node)) return;
      const seen = new Set<number>();
      seenBy.set(node, seen);
      medium.powerOn(node, (packet, from) => {
        const number = messageNumber(packet);
        if (seen.has(number)) return;
        seen.add(number);
        record.delivered(clock.now(), node, from, packet);
        clock.at(clock.now() + fraction(random) * jitterMs(packet.length), () => {
          if (seenBy.get(node) === seen) medium.send(node, packet);
        });
      });
    },
    powerOff(node) {
      seenBy.delete(node);
      medium.powerOff(node);
      record.rebooted(node);
    },
    multicast(node, payload) {
      const packet = new Uint8Array(HEADER_BYTES + payload.length);
      packet.set(payload, HEADER_BYTES);
      seenBy.get(node)?.add(messageNumber(packet));
      medium.send(node, packet);
      return seenBy.has(node);
    },
  };

  for (const node of topology.names.keys()) stage.powerOn(node);
  medium.tap((transmission) => record.transmitted(clock.now(), "data", transmission));
  play(plan, stage, record);
  return record;
}
