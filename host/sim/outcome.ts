import type { RadioCounters } from "./medium.ts";
import type { NodeResult, RunRecord } from "./record.ts";
import { max, mean, percentile, sum } from "./statistics.ts";

export interface PerNode {
  mean: number;
  max: number;
}

/** How one protocol did. Counts are totals over all runs. */
export interface Outcome extends RadioCounters {
  /** Deliveries over expected deliveries, from 0 to 1. */
  deliveryRatio: number;
  deliveries: number;
  /** Every message, at every node but its sender. */
  expectedDeliveries: number;
  /** Deliveries of a message that the node had already had since it last started. */
  duplicateDeliveries: number;
  /** Deliveries of a message that the node had had, but forgot when it restarted. */
  redeliveriesAfterReboot: number;
  /** Over the deliveries that happened. Null if there was none. */
  latencyMs: { p50: number; p90: number; p99: number; max: number } | null;
  dataTransmissions: number;
  controlTransmissions: number;
  /** Data and control transmissions, over nodes times messages. */
  transmissionsPerNodeAndMessage: number;
  /** In one run. */
  airTimeMsPerNode: PerNode;
}

type NodeCount = Exclude<keyof NodeResult, "name">;

export function outcomeOf(runs: readonly RunRecord[]): Outcome {
  const total = (count: (run: RunRecord) => number) => sum(runs.map(count));
  const latencies = sortedLatencies(runs);
  const latency = (share: number) => rounded(percentile(latencies, share) ?? 0);
  const expectedDeliveries = total((run) => run.messages.length * (run.nodes.length - 1));
  const dataTransmissions = sum(nodeCounts(runs, "dataTransmissions"));
  const controlTransmissions = sum(nodeCounts(runs, "controlTransmissions"));
  return {
    deliveryRatio: latencies.length / expectedDeliveries,
    deliveries: latencies.length,
    expectedDeliveries,
    duplicateDeliveries: total((run) => run.duplicateDeliveries),
    redeliveriesAfterReboot: total((run) => run.redeliveriesAfterReboot),
    latencyMs:
      latencies.length > 0 ? { p50: latency(0.5), p90: latency(0.9), p99: latency(0.99), max: latency(1) } : null,
    dataTransmissions,
    controlTransmissions,
    transmissionsPerNodeAndMessage:
      (dataTransmissions + controlTransmissions) / total((run) => run.messages.length * run.nodes.length),
    airTimeMsPerNode: perNode(runs, "airTimeMs"),
    collisions: total((run) => run.radio.collisions),
    queueDrops: total((run) => run.radio.queueDrops),
    busyDrops: total((run) => run.radio.busyDrops),
  };
}

export function sortedLatencies(runs: readonly RunRecord[]): Float32Array {
  const latencies = new Float32Array(sum(nodeCounts(runs, "deliveries")));
  let length = 0;
  for (const { latencyMs } of runs.flatMap((run) => run.messages)) {
    for (const latency of latencyMs) if (!Number.isNaN(latency)) latencies[length++] = latency;
  }
  return latencies.sort();
}

export function nodeCounts(runs: readonly RunRecord[], count: NodeCount): number[] {
  return runs.flatMap((run) => run.nodes.map((node) => node[count]));
}

export function perNode(runs: readonly RunRecord[], count: NodeCount): PerNode {
  const counts = nodeCounts(runs, count);
  return { mean: rounded(mean(counts)), max: rounded(max(counts)) };
}

export function rounded(value: number): number {
  return Number(value.toFixed(1));
}
