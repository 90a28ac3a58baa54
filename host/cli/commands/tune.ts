import { availableParallelism } from "node:os";
import type { Command } from "commander";
import { duration, integer, spelled } from "../../config/values.ts";
import { UsageError } from "../../errors.ts";
import { addScenarioFlags, type Flags, flagValue, numeric, scenarioOf } from "../../sim/flags.ts";
import { spelledOut } from "../../sim/parameters.ts";
import { planOf } from "../../sim/plan.ts";
import { ProgressLine } from "../../sim/progress-line.ts";
import { TrialPool } from "../../sim/tune/pool.ts";
import { targetText, tune, tuningToml } from "../../sim/tune/tune.ts";

const LEAST_RUNS = 10;
const DEFAULT_TARGET = 0.999;
const DEFAULT_WITHIN_MS = 2000;

const share = spelled('a share such as "99.9%" or "0.999"', (text) => {
  const value = text.endsWith("%") ? Number(`${text.slice(0, -1)}e-2`) : Number(text);
  return value > 0 && value <= 1 ? value : undefined;
});

export function register(program: Command): void {
  addScenarioFlags(program.command("tune"), LEAST_RUNS)
    .description("find the cheapest MPL parameters that meet a target on a topology")
    .option("--target <share>", "how many deliveries must come in time (default: 99.9%)")
    .option("--within <duration>", "what in time means (default: 2s)")
    .option("--jobs <count>", "how many processes search (default: one for each core)", numeric)
    .action(search);
}

async function search(file: string | undefined, flags: Flags): Promise<void> {
  const scenario = scenarioOf(file, flags);
  if (flags.runs === undefined) scenario.runs = Math.max(scenario.runs, LEAST_RUNS);
  if (scenario.parameter_change.length > 0) {
    throw new UsageError("a parameter_change would undo the set being tried; remove it from the scenario");
  }
  const target = {
    deliveryRatio: flagValue(flags, "target", share) ?? DEFAULT_TARGET,
    withinMs: flagValue(flags, "within", duration({ min: 10, max: 3_600_000 })) ?? DEFAULT_WITHIN_MS,
  };
  const plan = planOf(scenario);
  const pool = new TrialPool(scenario, flagValue(flags, "jobs", integer(1, 256)) ?? availableParallelism());
  const line = new ProgressLine();
  const tuning = await tune(
    plan,
    target,
    (trial) => pool.run(trial),
    (text) => line.show(text),
  ).finally(() => {
    pool.close();
    line.clear();
  });
  const { parameters, ...figures } = tuning;
  console.log(flags.json ? JSON.stringify({ ...figures, mpl: spelledOut(parameters) }) : tuningToml(tuning));
  if (!tuning.met) throw new Error(`no set of parameters delivers ${targetText(target)}; allow more time or more loss`);
}
