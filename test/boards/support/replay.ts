import { join } from "node:path";
import { execute } from "../../interop/support/process.ts";
import { buildBoards, FULL_MODULE, LITE_MODULE, type Variant } from "./build.ts";

const KIB = 1024;
const REPLAY_LIFETIME_MS = 240_000;

/** In bytes. "All RAM" is the pool (runtime, module, stack) and linear memory, on a 32-bit machine. */
export const MEMORY_BUDGET = { linear: 16 * KIB, all: 80 * KIB };

export interface ReplayResult {
  records: number;
  poolPeakBytes: number;
  linearMemoryBytes: number;
}

export function replayCommand(variant: Variant, traces: readonly string[]): string[] {
  return [join(buildBoards(variant), "sixgate-replay"), FULL_MODULE, LITE_MODULE, ...traces];
}

/** Replays trace files under WAMR, and throws at the first output that differs. */
export function replay(variant: Variant, traces: readonly string[]): ReplayResult[] {
  const lines = execute(replayCommand(variant, traces), { lifetimeMs: REPLAY_LIFETIME_MS });
  return lines
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
}
