import { encodeMplOption, type MplParameters } from "../../config/mpl-parameters.ts";
import { formatDuration } from "../../duration.ts";
import { toHex } from "../../text.ts";
import { parametersToml } from "../parameters.ts";
import type { Plan } from "../plan.ts";
import { counted, figure, percent, seedSpan } from "../wording.ts";
import { allowedMisses, Search, type Target } from "./search.ts";
import { combined, type Score, type Trial, type TrialRunner } from "./trial.ts";

/** A winner that fails its check sends the search round again, this often at most. */
const MOST_CHECKS = 3;

export interface Figures {
  /** The share of deliveries that came within the deadline. */
  deliveryRatio: number;
  duplicateDeliveries: number;
  transmissionsPerNodeAndMessage: number;
}

/** All figures come from the seeds of the last check, which the search had not used. */
export interface Tuning extends Figures {
  target: Target;
  /** If false, the parameters are those that came closest. */
  met: boolean;
  parameters: MplParameters;
  /** The body of option 104, for every domain, in hexadecimal. */
  option: string;
  setsTried: number;
  searchSeeds: { first: number; count: number };
  checkSeeds: { first: number; count: number };
  /** The scenario's own parameters. */
  untuned: Figures;
  flooding: Figures;
}

export async function tune(
  plan: Plan,
  target: Target,
  run: TrialRunner,
  progress?: (text: string) => void,
): Promise<Tuning> {
  const { seed: first, runs } = plan.scenario;
  const batch = (number: number) => Array.from({ length: runs }, (_, index) => first + number * runs + index);
  let status = "none passes yet";
  const search: Search = new Search(
    (trial) => run(trial).finally(() => progress?.(`Searching: ${counted(search.setsTried, "set")} tried, ${status}`)),
    target,
    plan.parameters.seed_lifetime,
  );
  let searchSeeds = batch(0);
  for (let checks = 1; ; checks++) {
    const { parameters, passed } = await search.best(searchSeeds, (best) => {
      if (best.passed) status = `the cheapest costs ${figure(best.score.cost, 2)}`;
    });
    const check = async (parameters: Trial["parameters"]) =>
      combined(await Promise.all(batch(checks).map((seed) => run({ parameters, seed, withinMs: target.withinMs }))));
    progress?.("Checking on fresh seeds");
    const score = await check(parameters);
    const met = score.misses <= allowedMisses(target, score.expected) && score.duplicates === 0;
    if (met || !passed || checks === MOST_CHECKS) {
      return {
        target,
        met,
        parameters,
        option: toHex(encodeMplOption(parameters)),
        ...figuresOf(score),
        setsTried: search.setsTried,
        searchSeeds: { first, count: checks * runs },
        checkSeeds: { first: first + checks * runs, count: runs },
        untuned: figuresOf(await check(plan.parameters)),
        flooding: figuresOf(await check("flooding")),
      };
    }
    // The seeds that failed the winner come first, since they will fail its like soonest.
    searchSeeds = [...batch(checks), ...searchSeeds];
  }
}

function figuresOf({ expected, misses, duplicates, cost }: Score): Figures {
  return {
    deliveryRatio: 1 - misses / expected,
    duplicateDeliveries: duplicates,
    transmissionsPerNodeAndMessage: cost,
  };
}

export function targetText({ deliveryRatio, withinMs }: Target): string {
  return `${percent(deliveryRatio)} within ${formatDuration(withinMs)}`;
}

/** Valid TOML: all but the parameters is comment. */
export function tuningToml(tuning: Tuning): string {
  const { target, met, setsTried, searchSeeds, checkSeeds, untuned, flooding } = tuning;
  const row = (name: string, { deliveryRatio, transmissionsPerNodeAndMessage, duplicateDeliveries }: Figures) =>
    `#   ${name.padEnd(9)}${percent(deliveryRatio).padStart(8)} in time, ` +
    `${figure(transmissionsPerNodeAndMessage, 2)} transmissions per node and message` +
    (duplicateDeliveries > 0 ? `, ${counted(duplicateDeliveries, "duplicate")}` : "");
  return [
    met
      ? `# The cheapest of ${setsTried} sets tried that delivers ${targetText(target)}.`
      : `# None of ${setsTried} sets tried delivers ${targetText(target)}. This one came closest.`,
    `# Searched on ${seedSpan(searchSeeds.first, searchSeeds.count)}, checked on ${seedSpan(checkSeeds.first, checkSeeds.count)}:`,
    row("this set", tuning),
    row("untuned", untuned),
    row("flooding", flooding),
    `# DHCPv6 option 104: ${tuning.option}`,
    "",
    parametersToml(tuning.parameters),
  ].join("\n");
}
