/** A result in words and figures, for the terminal and the report alike. */
import type { Outcome } from "./outcome.ts";
import type { SimulationResult, Uptake } from "./simulate.ts";

export function figure(value: number, decimals = 0): string {
  return value.toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

export function counted(count: number, noun: string): string {
  return `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** Rounds down, so that 100% means all. */
export function percent(share: number): string {
  return `${Math.floor(share * 1e5 + 1e-6) / 1000}%`;
}

export function timeSpan(ms: number | undefined): string {
  if (ms === undefined) return "none";
  return ms < 10_000 ? `${figure(ms)} ms` : `${figure(ms / 1000, 1)} s`;
}

export function seedSpan(first: number, count: number): string {
  return count === 1 ? `seed ${first}` : `seeds ${first} to ${first + count - 1}`;
}

export function setting(result: SimulationResult): string {
  const { nodes, meanNeighbours, depth, radio, meanLoss, messages, seed, runs } = result;
  return (
    `${counted(nodes, "node")} with ${meanNeighbours} neighbours each, ${counted(depth, "hop")} deep; ` +
    `${radio} with ${percent(meanLoss)} loss; ${counted(messages, "message")}; ${seedSpan(seed, runs)}`
  );
}

const MEASURES: Record<string, (outcome: Outcome) => string> = {
  Delivered: (outcome) => percent(outcome.deliveryRatio),
  Missed: (outcome) => figure(outcome.expectedDeliveries - outcome.deliveries),
  "Duplicate deliveries": (outcome) => figure(outcome.duplicateDeliveries),
  "Latency, median": (outcome) => timeSpan(outcome.latencyMs?.p50),
  "Latency, 90th percentile": (outcome) => timeSpan(outcome.latencyMs?.p90),
  "Latency, 99th percentile": (outcome) => timeSpan(outcome.latencyMs?.p99),
  "Latency, worst": (outcome) => timeSpan(outcome.latencyMs?.max),
  "Data transmissions": (outcome) => figure(outcome.dataTransmissions),
  "Control transmissions": (outcome) => figure(outcome.controlTransmissions),
  "Transmissions per node and message": (outcome) => figure(outcome.transmissionsPerNodeAndMessage, 2),
  "Air time per node, mean": (outcome) => timeSpan(outcome.airTimeMsPerNode.mean),
  "Air time per node, most": (outcome) => timeSpan(outcome.airTimeMsPerNode.max),
  "Receptions lost to collisions": (outcome) => figure(outcome.collisions),
  "Packets dropped unsent": (outcome) => figure(outcome.queueDrops + outcome.busyDrops),
};

export function comparison(result: SimulationResult): [measure: string, mpl: string, flooding: string][] {
  const rows = Object.entries(MEASURES).map(([name, show]): [string, string, string] => [
    name,
    show(result),
    show(result.flooding),
  ]);
  return [
    ...rows,
    ["Wake-ups per node, mean", figure(result.wakeUpsPerNode.mean), "-"],
    ["Wake-ups per node, most", figure(result.wakeUpsPerNode.max), "-"],
    ["Table overflows", figure(Object.values(result.tableOverflows).reduce((a, b) => a + b, 0)), "-"],
  ];
}

/** What the table of figures does not show. */
export function remarks(result: SimulationResult): string[] {
  const { coldStart, parameterChanges, redeliveriesAfterReboot, unsentMessages, tableOverflows, settled } = result;
  const overflows = Object.entries(tableOverflows).map(([name, count]) => `${name} ${figure(count)}`);
  return [
    coldStart && `Cold start: ${reach(coldStart)}, with ${counted(coldStart.transmissions, "transmission")}.`,
    ...parameterChanges.map(
      (change, index) => `Parameter change ${index + 1}, by the end of the run: ${reach(change)}.`,
    ),
    overflows.length > 0 && `Full tables: ${overflows.join(", ")}.`,
    redeliveriesAfterReboot > 0 &&
      `Restarted nodes got ${counted(redeliveriesAfterReboot, "message")} that they had had before.`,
    unsentMessages > 0 && `${counted(unsentMessages, "message")} could not be sent: the sender was off or refused.`,
    !settled && "The run ended before the mesh fell silent, so later transmissions are not counted.",
  ].filter((remark) => typeof remark === "string");
}

function reach({ nodesReached, nodesMissed, afterMs }: Uptake): string {
  const times = afterMs ? `, half within ${timeSpan(afterMs.p50)} and the last after ${timeSpan(afterMs.max)}` : "";
  return `${figure(nodesReached)} of ${figure(nodesReached + nodesMissed)} nodes configured${times}`;
}

export function summary(result: SimulationResult): string {
  const rows = [["", "MPL", "Flooding"], ...comparison(result)];
  const table = rows.map(([name = "", ...cells]) => name.padEnd(36) + cells.map((cell) => cell.padStart(12)).join(""));
  return [setting(result), table.join("\n"), remarks(result).join("\n")].join("\n\n").trimEnd();
}
