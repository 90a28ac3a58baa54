import { join } from "node:path";
import { execute } from "../../interop/support/process.ts";
import { buildBoards, FULL_MODULE, LITE_MODULE, type Variant } from "./build.ts";

const REPLAY_LIFETIME_MS = 240_000;

export interface ReplayResult {
  records: number;
  poolPeakBytes: number;
  linearMemoryBytes: number;
  stackBytes: number;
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
