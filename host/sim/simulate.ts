import { setImmediate } from "node:timers/promises";
import { nodeCounts, type Outcome, outcomeOf, type PerNode, perNode, rounded } from "./outcome.ts";
import { type MplInput, spelledOut } from "./parameters.ts";
import { type Plan, planOf } from "./plan.ts";
import type { Progress } from "./play.ts";
import type { NodeResult, RunRecord } from "./record.ts";
import { runFlooding } from "./run-flooding.ts";
import { type MeshRun, type PacketTap, runMesh } from "./run-mesh.ts";
import { parseScenario, type ScenarioInput } from "./scenario.ts";
import { addCounts, max, mean, percentile, sum } from "./statistics.ts";
import { type TopologyFacts, topologyFacts } from "./topology/topology.ts";

/** How far and how fast something spread through the mesh by DHCPv6. Node counts are totals over all runs. */
export interface Uptake {
  nodesReached: number;
  nodesMissed: number;
  /** Over the nodes that were reached. Null if there was none. */
  afterMs: { p50: number; max: number } | null;
}

export interface SimulationResult extends Outcome, TopologyFacts {
  /** The seed of the first run. Each further run takes the next. */
  seed: number;
  runs: number;
  /** In one run. */
  messages: number;
  radio: string;
  mpl: MplInput;
  /** DHCPv6 and neighbour discovery, after the cold start. */
  otherTransmissions: number;
  /** In one run. */
  wakeUpsPerNode: PerNode;
  /** By the name of the module's counter. */
  tableOverflows: Record<string, number>;
  /** Messages whose sender was off or refused them. They count as lost. */
  unsentMessages: number;
  /** False if a run was ended before the mesh fell silent. */
  settled: boolean;
  /** Only with a server: the nodes that got an address, and the transmissions that it took. */
  coldStart?: Uptake & { transmissions: number };
  /** For each change of parameters, the nodes that took it up. */
  parameterChanges: Uptake[];
  /** Plain flooding on the same topologies, seeds and faults. */
  flooding: Outcome;
  /** Each node in the first run. */
  perNode: NodeResult[];
}

export interface Simulation {
  readonly plan: Plan;
  readonly result: SimulationResult;
  readonly mpl: readonly RunRecord[];
  readonly flooding: readonly RunRecord[];
}

/** Runs a scenario, given as a scenario file would spell it. The same scenario always gives the same result. */
export async function simulate(scenario: ScenarioInput = {}): Promise<SimulationResult> {
  return (await runPlan(planOf(parseScenario(scenario)))).result;
}

/** `tap` sees the packets of the first run. */
export async function runPlan(
  plan: Plan,
  { progress, tap }: { progress?: Progress; tap?: PacketTap } = {},
): Promise<Simulation> {
  const { seed, runs } = plan.scenario;
  const meshes: MeshRun[] = [];
  const flooding: RunRecord[] = [];
  for (let run = 0; run < runs; run++) {
    const watch = { progress: (share: number) => progress?.((run + share) / runs), tap: run === 0 ? tap : undefined };
    meshes.push(runMesh(plan, seed + run, watch));
    flooding.push(runFlooding(plan, seed + run));
    // Until the promises of its nodes' starts and halts have settled, a finished mesh holds on to its address space.
    await setImmediate();
  }
  return { plan, result: resultOf(plan, meshes, flooding), mpl: meshes.map(({ record }) => record), flooding };
}

function resultOf(plan: Plan, meshes: readonly MeshRun[], flooding: readonly RunRecord[]): SimulationResult {
  const records = meshes.map(({ record }) => record);
  const facts = records.map(({ topology }) => topologyFacts(topology));
  const tableOverflows = {};
  for (const record of records) addCounts(tableOverflows, record.tableOverflows);
  const coldStarts = meshes.flatMap(({ coldStart }) => coldStart ?? []);
  return {
    seed: plan.scenario.seed,
    runs: records.length,
    nodes: max(facts.map(({ nodes }) => nodes)),
    meanNeighbours: rounded(mean(facts.map(({ meanNeighbours }) => meanNeighbours))),
    meanLoss: Number(mean(facts.map(({ meanLoss }) => meanLoss)).toFixed(4)),
    depth: max(facts.map(({ depth }) => depth)),
    messages: plan.messages,
    radio: plan.radio.name,
    mpl: spelledOut(plan.parameters),
    ...outcomeOf(records),
    otherTransmissions: sum(nodeCounts(records, "otherTransmissions")),
    wakeUpsPerNode: perNode(records, "wakeUps"),
    tableOverflows,
    unsentMessages: sum(records.map(({ unsentMessages }) => unsentMessages)),
    settled: records.every(({ settled }) => settled),
    coldStart: plan.scenario.dhcp && {
      ...uptake(coldStarts.flatMap(({ configuredAfterMs }) => configuredAfterMs)),
      transmissions: sum(coldStarts.map(({ transmissions }) => transmissions)),
    },
    parameterChanges: plan.changes.map((_, change) =>
      uptake(meshes.flatMap((mesh) => mesh.changedAfterMs[change] ?? [])),
    ),
    flooding: outcomeOf(flooding),
    perNode: (records[0]?.nodes ?? []).map((node) => ({ ...node, airTimeMs: rounded(node.airTimeMs) })),
  };
}

function uptake(timesMs: readonly (number | undefined)[]): Uptake {
  const reached = timesMs.flatMap((time) => time ?? []).sort((a, b) => a - b);
  const median = percentile(reached, 0.5);
  return {
    nodesReached: reached.length,
    nodesMissed: timesMs.length - reached.length,
    afterMs: median === undefined ? null : { p50: rounded(median), max: rounded(max(reached)) },
  };
}
