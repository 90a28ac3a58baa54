/** The simulator's four figures, each over 10 seeds. It runs the built command, as a user would. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { stringify } from "smol-toml";
import type { ScenarioInput, SimulationResult } from "../host/sim/index.ts";
import type { MplInput } from "../host/sim/parameters.ts";
import { max, mean } from "../host/sim/statistics.ts";
import { figure, percent, timeSpan } from "../host/sim/wording.ts";

const SIXGATE = fileURLToPath(new URL("../bin/sixgate.js", import.meta.url));
const SEEDS = 10;
/** Makes the command say its peak memory, in KiB, as its last line. */
const PEAK_MEMORY = 'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';

const folder = mkdtempSync(join(tmpdir(), "sixgate-bench-"));

function sixgate<Result = SimulationResult>(command: "sim" | "tune", scenario: ScenarioInput) {
  const file = join(folder, "scenario.toml");
  writeFileSync(file, stringify({ runs: SEEDS, ...scenario }));
  const startMs = performance.now();
  const flags = command === "sim" ? ["--import", PEAK_MEMORY] : [];
  const output = execFileSync(process.execPath, [...flags, SIXGATE, command, file, "--json"], { encoding: "utf8" });
  const [json = "", peakKiB] = output.split("\n");
  return { ...(JSON.parse(json) as Result), wallMs: performance.now() - startMs, peakKiB: Number(peakKiB) };
}

function report(title: string, goal: string, isMet: boolean, ...lines: string[]): void {
  console.log([`${title}: ${isMet ? "met" : "NOT MET"} (${goal})`, ...lines].join("\n  "));
}

function delivery(result: SimulationResult): string {
  const { deliveryRatio, duplicateDeliveries, transmissionsPerNodeAndMessage, latencyMs, flooding } = result;
  return (
    `${percent(deliveryRatio)} delivered, ${duplicateDeliveries} duplicates, 99% within ${timeSpan(latencyMs?.p99)}, ` +
    `${figure(transmissionsPerNodeAndMessage, 2)} transmissions a node and message; ` +
    `flooding ${percent(flooding.deliveryRatio)} with ${figure(flooding.transmissionsPerNodeAndMessage, 2)}`
  );
}

function isFaultless(result: SimulationResult, least = 1): boolean {
  return result.deliveryRatio >= least && result.duplicateDeliveries === 0;
}

function lossy(): void {
  const result = sixgate("sim", { topology: { nodes: 100, loss: 0.3 } });
  report("100 nodes, 30% loss, default settings", "99.9%, no duplicate", isFaultless(result, 0.999), delivery(result));
}

function tuned(): void {
  const topology = { nodes: 100, neighbours: 20, loss: 0.1 };
  const { mpl, setsTried, wallMs, option } = sixgate<{ mpl: MplInput; setsTried: number; option: string }>("tune", {
    topology,
  });
  // Seeds that neither the search nor its check has seen.
  const result = sixgate("sim", { topology, mpl, seed: 1001 });
  const isMet = isFaultless(result, 0.999) && result.transmissionsPerNodeAndMessage <= 0.6;
  const search = `option ${option}, the cheapest of ${setsTried} sets, found in ${timeSpan(wallMs)}`;
  report("100 nodes, 20 neighbours, 10% loss, tuned", "99.9% with at most 0.6", isMet, delivery(result), search);
}

function scale(): void {
  const idle = sixgate("sim", { runs: 1, topology: { nodes: 2 }, traffic: [{ messages: 1 }] });
  const sizes = [100, 300, 1000].map((nodes) => {
    const runs = Array.from({ length: SEEDS }, (_, seed) =>
      sixgate("sim", { runs: 1, seed: seed + 1, topology: { nodes, loss: 0.1 } }),
    );
    const sent = mean(runs.map((run) => run.dataTransmissions + run.controlTransmissions));
    const [wallMs, peakKiB] = [mean(runs.map((run) => run.wallMs)), mean(runs.map((run) => run.peakKiB))];
    const [microseconds, kiB] = [(1000 * (wallMs - idle.wallMs)) / sent, (peakKiB - idle.peakKiB) / sent];
    const line =
      `${figure(nodes)} nodes: ${percent(mean(runs.map((run) => run.deliveryRatio)))} delivered, ${figure(sent)} transmissions, ` +
      `${timeSpan(wallMs)}, ${figure(peakKiB / 1024)} MiB; beyond start-up ${figure(microseconds)} µs and ${figure(kiB, 1)} KiB each`;
    return { line, microseconds, kiB, slowestMs: max(runs.map((run) => run.wallMs)) };
  });
  const inStep = (cost: "microseconds" | "kiB") => sizes.every((size) => size[cost] <= 1.5 * (sizes[0]?.[cost] ?? 0));
  const isMet = sizes.every(({ slowestMs }) => slowestMs <= 20_000) && inStep("microseconds") && inStep("kiB");
  report("1,000 nodes, 20 messages", "20 s, cost in step with transmissions", isMet, ...sizes.map(({ line }) => line));
}

function partition(): void {
  // The lower half of a grid is cut off until long after the last data timer has run out.
  const nodes = Array.from({ length: 50 }, (_, index) => `n${50 + index}`);
  const result = sixgate("sim", {
    topology: { shape: "grid", nodes: 100, range: 1.5, loss: 0.1 },
    partition: [{ at: "0s", for: "30s", nodes }],
  });
  report("A partition healed after 30 s", "all catch up", isFaultless(result), delivery(result));
}

function wrap(): void {
  const result = sixgate("sim", { topology: { nodes: 25, loss: 0.1 }, traffic: [{ messages: 1000 }] });
  report("1,000 messages in a row, 25 nodes, 10% loss", "no loss, no duplicate", isFaultless(result), delivery(result));
}

try {
  const all = { lossy, tuned, scale, partition, wrap };
  const wanted = process.argv.slice(2);
  for (const [name, measure] of Object.entries(all)) if (wanted.length === 0 || wanted.includes(name)) measure();
} finally {
  rmSync(folder, { recursive: true });
}
