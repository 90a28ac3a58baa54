import type { MplParameters } from "../../config/mpl-parameters.ts";
import { outcomeOf, sortedLatencies } from "../outcome.ts";
import type { Plan } from "../plan.ts";
import type { RunRecord } from "../record.ts";
import { runFlooding } from "../run-flooding.ts";
import { runMesh } from "../run-mesh.ts";
import { sum } from "../statistics.ts";

/** One run of one set of parameters, or of flooding. */
export interface Trial {
  readonly parameters: MplParameters | "flooding";
  readonly seed: number;
  readonly withinMs: number;
}

/** What trials came to. */
export interface Score {
  readonly runs: number;
  readonly expected: number;
  /** Deliveries that came too late or never. */
  readonly misses: number;
  readonly duplicates: number;
  /** Transmissions per node and message, control messages included. */
  readonly cost: number;
}

export type TrialRunner = (trial: Trial) => Promise<Score>;

export function runTrial(plan: Plan, { parameters, seed, withinMs }: Trial): Score {
  const record: RunRecord =
    parameters === "flooding" ? runFlooding(plan, seed) : runMesh({ ...plan, parameters }, seed).record;
  const outcome = outcomeOf([record]);
  const inTime = sortedLatencies([record]).filter((latencyMs) => latencyMs <= withinMs).length;
  return {
    runs: 1,
    expected: outcome.expectedDeliveries,
    misses: outcome.expectedDeliveries - inTime,
    duplicates: outcome.duplicateDeliveries,
    cost: outcome.transmissionsPerNodeAndMessage,
  };
}

export function combined(scores: readonly Score[]): Score {
  const total = (count: (score: Score) => number) => sum(scores.map(count));
  const runs = total((score) => score.runs);
  return {
    runs,
    expected: total((score) => score.expected),
    misses: total((score) => score.misses),
    duplicates: total((score) => score.duplicates),
    cost: total((score) => score.cost * score.runs) / runs,
  };
}
