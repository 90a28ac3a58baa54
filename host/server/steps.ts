import { setImmediate as nextTurn } from "node:timers/promises";

/** Long work that may be paused at each `yield`. */
export type Steps<Result = void> = Generator<void, Result, void>;

const STEPS_A_TURN = 256;

export function atOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Lets the event loop turn about every millisecond. */
export async function inBackground<Result>(steps: Steps<Result>): Promise<Result> {
  for (let count = 1; ; count++) {
    const step = steps.next();
    if (step.done) return step.value;
    if (count % STEPS_A_TURN === 0) await nextTurn();
  }
}
