/** The program of a search's child process. It is sent the scenario, then trials, and answers each with its score. */
import { messageOf } from "../../errors.ts";
import { planOf } from "../plan.ts";
import type { Scenario } from "../scenario.ts";
import { runTrial, type Score, type Trial } from "./trial.ts";

export type Answer = { score: Score } | { error: string };

process.once("message", (scenario: Scenario) => {
  const plan = planOf(scenario);
  process.on("message", (trial: Trial) => {
    let answer: Answer;
    try {
      answer = { score: runTrial(plan, trial) };
    } catch (error) {
      answer = { error: messageOf(error) };
    }
    // The callback takes the error of a search that has ended meanwhile.
    process.send?.(answer, () => {});
  });
});
