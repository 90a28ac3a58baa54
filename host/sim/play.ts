import type { VirtualClock } from "../core/clock.ts";
import type { Medium } from "./medium.ts";
import type { Plan } from "./plan.ts";
import type { RunRecord } from "./record.ts";

/** How long after the scenario's last action a mesh that never falls silent is let run. */
const LONGEST_TAIL_MS = 3_600_000;
const LEAST_STEP_MS = 250;
const MOST_STEPS = 10_000;

/** A mesh that a scenario is played on: one of real nodes, or one that floods. */
export interface Stage {
  readonly clock: VirtualClock;
  readonly medium: Medium;
  /** After this much silence, nothing more will be sent. */
  readonly quietMs: number;
  powerOff(node: number): void;
  powerOn(node: number): void;
  /** Returns false if the node could not take the message. */
  multicast(node: number, payload: Uint8Array): boolean;
}

/** Told which share of the work is done, from 0 to 1. */
export type Progress = (share: number) => void;

/** Sends the scenario's messages and causes its radio and power faults, from now until the mesh is silent. */
export function play(plan: Plan, stage: Stage, record: RunRecord, progress?: Progress): void {
  const { clock, medium } = stage;
  const { traffic, partition, reboot, duration } = plan.scenario;
  const startMs = clock.now();
  const elapsedMs = () => clock.now() - startMs;
  const at = (timeMs: number, action: () => void) => clock.at(startMs + timeMs, action);
  const indexOf = (name: string) => record.topology.names.indexOf(name);

  for (const fault of partition)
    at(fault.at, () => at(fault.at + fault.for, medium.partition(fault.nodes.map(indexOf))));
  for (const fault of reboot) {
    for (const node of fault.nodes.map(indexOf)) {
      at(fault.at, () => stage.powerOff(node));
      at(fault.at + fault.for, () => stage.powerOn(node));
    }
  }
  for (const flow of traffic) {
    const from = flow.from === undefined ? 0 : indexOf(flow.from);
    const send = () => {
      if (!stage.multicast(from, record.newMessage(elapsedMs(), from, flow.size))) record.unsentMessages++;
    };
    for (let count = 0; count < flow.messages; count++) at(flow.at + count * flow.interval, send);
  }

  const before = { ...medium.counters };
  const endMs = duration ?? plan.lastActionMs + LONGEST_TAIL_MS;
  const stepMs = Math.max(LEAST_STEP_MS, Math.ceil(endMs / MOST_STEPS));
  const isQuiet = () => elapsedMs() > Math.max(plan.lastActionMs, record.lastActivityMs) + stage.quietMs;
  while (elapsedMs() < endMs && (duration !== undefined || !isQuiet())) {
    clock.advance(Math.min(stepMs, endMs - elapsedMs()));
    progress?.(Math.min(1, elapsedMs() / (duration ?? plan.lastActionMs + stepMs)));
  }
  record.settled = isQuiet();
  for (const name of ["collisions", "queueDrops", "busyDrops"] as const) {
    record.radio[name] = medium.counters[name] - before[name];
  }
}
