import { setTimeout as sleep } from "node:timers/promises";

/** Long enough for a busy machine. A deadline only ends a hang. */
export const PATIENCE_MS = 45_000;
const POLL_INTERVAL_MS = 100;

type Absent = false | null | undefined | "" | 0;

/** Polls until `probe` gives something truthy, and returns that. `what` completes "gave up waiting for". */
export async function until<T>(
  what: string | (() => string),
  probe: () => T | Absent | Promise<T | Absent>,
  timeoutMs = PATIENCE_MS,
): Promise<T> {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    const result = await probe();
    if (result) return result;
    if (performance.now() > deadline) {
      throw new Error(`gave up after ${timeoutMs / 1000} s waiting for ${typeof what === "string" ? what : what()}`);
    }
    await sleep(POLL_INTERVAL_MS);
  }
}
