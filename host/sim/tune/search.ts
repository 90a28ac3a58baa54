import type { MplParameters } from "../../config/mpl-parameters.ts";
import { type Candidate, neighboursOf, parametersOf, startingGroups } from "./space.ts";
import { combined, type Score, type TrialRunner } from "./trial.ts";

/** The cheapest of many sets is likely to have been lucky, so the search allows only this share of the target's misses. */
const MARGIN = 0.5;
/** A set that costs this much more than the best so far is not run on further seeds. */
const COST_SLACK = 1.1;
/** A step must save this share of the cost: less is noise. */
const LEAST_SAVING = 0.01;

export interface Target {
  /** The share of deliveries, from 0 to 1, that must come in time. */
  readonly deliveryRatio: number;
  readonly withinMs: number;
}

export interface Finding {
  readonly candidate: Candidate;
  readonly parameters: MplParameters;
  readonly score: Score;
  /** Whether it met the target, with the margin, on every seed together. */
  readonly passed: boolean;
}

export function allowedMisses(target: Target, expected: number): number {
  return Math.floor((1 - target.deliveryRatio) * expected + 1e-6);
}

/** A coarse sweep, then steps to better neighbours. What it finds does not depend on the order in which trials end. */
export class Search {
  readonly #scores = new Map<string, Map<number, Promise<Score>>>();

  constructor(
    private readonly run: TrialRunner,
    private readonly target: Target,
    private readonly seedLifetimeMs: number,
  ) {}

  get setsTried(): number {
    return this.#scores.size;
  }

  /** The cheapest set that passes on these seeds, or else the one that came closest. */
  async best(seeds: readonly number[], progress?: (best: Finding) => void): Promise<Finding> {
    let best: Finding | undefined;
    const tryAll = async (candidates: Candidate[]): Promise<Finding> => {
      const findings = await Promise.all(candidates.map((candidate) => this.#judge(candidate, seeds, best)));
      best = [...(best ? [best] : []), ...findings].reduce((kept, next) => (isBetter(next, kept) ? next : kept));
      progress?.(best);
      return best;
    };
    for (const group of startingGroups()) await tryAll(group);
    for (let here = await tryAll([]); ; ) {
      const next = await tryAll(neighboursOf(here.candidate));
      if (next === here) return here;
      here = next;
    }
  }

  /** Stops at the first seed after which the set can no longer beat `rival`. */
  async #judge(candidate: Candidate, seeds: readonly number[], rival: Finding | undefined): Promise<Finding> {
    const parameters = parametersOf(candidate, this.target.withinMs, this.seedLifetimeMs);
    let score = combined([]);
    for (const seed of seeds) {
      const latest = await this.#score(parameters, seed);
      score = score.runs === 0 ? latest : combined([score, latest]);
      const allowed = MARGIN * allowedMisses(this.target, latest.expected * seeds.length);
      const isTooDear = rival?.passed && score.cost > rival.score.cost * COST_SLACK;
      if (score.misses > allowed || score.duplicates > 0 || isTooDear)
        return { candidate, parameters, score, passed: false };
    }
    return { candidate, parameters, score, passed: true };
  }

  #score(parameters: MplParameters, seed: number): Promise<Score> {
    const key = JSON.stringify(parameters);
    const bySeed = this.#scores.get(key) ?? new Map<number, Promise<Score>>();
    const score = bySeed.get(seed) ?? this.run({ parameters, seed, withinMs: this.target.withinMs });
    this.#scores.set(key, bySeed.set(seed, score));
    return score;
  }
}

function isBetter(a: Finding, b: Finding): boolean {
  if (a.passed || b.passed) return a.passed && (!b.passed || a.score.cost < b.score.cost * (1 - LEAST_SAVING));
  const faultRate = ({ score }: Finding) => (score.misses + score.duplicates) / score.expected;
  return faultRate(a) < faultRate(b);
}
