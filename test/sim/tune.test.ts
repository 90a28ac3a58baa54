import { describe, expect, test } from "vitest";
import { planOf } from "../../host/sim/plan.ts";
import { parseScenario } from "../../host/sim/scenario.ts";
import { neighboursOf, parametersOf, startingGroups } from "../../host/sim/tune/space.ts";
import { tune, tuningToml } from "../../host/sim/tune/tune.ts";

const plan = planOf(parseScenario({ runs: 2, topology: { nodes: 2 } }));
const target = { deliveryRatio: 0.999, withinMs: 2000 };

/** A made-up mesh, in which the cost is k times the expirations and `works` says what delivers. */
function meshWhere(works, trials = []) {
  return async ({ parameters, seed }) => {
    trials.push({ parameters, seed });
    const { data } = parameters === "flooding" ? plan.parameters : parameters;
    return {
      runs: 1,
      expected: 1000,
      misses: works(data, seed) ? 0 : 50,
      duplicates: 0,
      cost: data.k * data.expirations,
    };
  };
}

describe("the search", () => {
  test("finds the cheapest set that works, also off its first sweep", async () => {
    const tuning = await tune(
      plan,
      target,
      meshWhere(({ expirations }) => expirations >= 4),
    );
    expect(tuning).toMatchObject({
      met: true,
      parameters: { data: { k: 1, expirations: 4 } },
      transmissionsPerNodeAndMessage: 4,
    });
  });

  test("checks the winner on seeds that it did not search on", async () => {
    const trials = [];
    const tuning = await tune(
      plan,
      target,
      meshWhere(() => true, trials),
    );
    expect(tuning).toMatchObject({ searchSeeds: { first: 1, count: 2 }, checkSeeds: { first: 3, count: 2 } });
    const checked = new Set(trials.filter(({ seed }) => seed > 2).map(({ parameters }) => parameters));
    expect([...checked]).toEqual([tuning.parameters, plan.parameters, "flooding"]);
  });

  test("drops a winner that was only lucky, and checks the next on fresh seeds again", async () => {
    const tuning = await tune(
      plan,
      target,
      meshWhere(({ expirations }, seed) => seed <= 2 || expirations >= 3),
    );
    expect(tuning).toMatchObject({ met: true, parameters: { data: { expirations: 3 } }, checkSeeds: { first: 5 } });
  });

  test("says so when nothing works", async () => {
    const tuning = await tune(
      plan,
      target,
      meshWhere(() => false),
    );
    expect(tuning.met).toBe(false);
    expect(tuningToml(tuning)).toMatch(/^# None of \d+ sets tried delivers 99.9% within 2s/);
  });

  test("tries only sets that option 104 can carry, whatever the deadline", () => {
    const candidates = startingGroups().flat().flatMap(neighboursOf);
    for (const withinMs of [10, 777, 24_999, 25_001, 3_600_000]) {
      for (const candidate of candidates)
        expect(parametersOf(candidate, withinMs, 1_800_000).seed_lifetime).toBeGreaterThanOrEqual(600_000);
    }
  });
});
