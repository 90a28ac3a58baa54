import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { readTrace, readTraceHeader } from "../../host/core/trace.ts";
import { TraceRecord, TraceType } from "../../host/generated/boundary.ts";
import { attempt, execute } from "../interop/support/index.ts";
import { BUDGET } from "./support/budget.ts";
import { FULL_MODULE, LITE_MODULE, projectFile } from "./support/build.ts";
import { replay, replayCommand } from "./support/replay.ts";
import { deepestStackBytes } from "./support/stack-depth.ts";

const folder = mkdtempSync(join(tmpdir(), "sixgate-traces-"));
let traces = [];
let on32Bits = [];

beforeAll(() => {
  const vitest = [process.execPath, projectFile("node_modules/vitest/vitest.mjs"), "run", "--root", projectFile(".")];
  // module.test.ts runs no scenario, and a size that it refuses should not hide the replay.
  const scenarios = readdirSync(projectFile("test/core"), { recursive: true })
    .filter((name) => name.endsWith(".test.ts") && name !== "module.test.ts")
    .map((name) => `test/core/${name}`);
  const flags = ["--project", "unit", "--reporter", "dot"];
  execute([...vitest, ...flags, ...scenarios], { env: { SIXGATE_TRACE_DIR: folder }, lifetimeMs: 500_000 });
  traces = readdirSync(folder).map((name) => join(folder, name));
});

afterAll(() => rmSync(folder, { recursive: true }));

const isLite = (trace) => readTraceHeader(readFileSync(trace)).features === 0;

const replayOn32Bits = () => {
  if (on32Bits.length === 0) on32Bits = replay("x86-32", traces);
  return on32Bits;
};

test("every scenario of the core replays under WAMR byte for byte, with the sanitizers on", () => {
  expect(new Set(traces.map(isLite))).toEqual(new Set([true, false]));
  expect(replay("sanitized", traces)).toHaveLength(traces.length);
});

test("every scenario replays under a 32-bit WAMR too", () => {
  expect(replayOn32Bits()).toHaveLength(traces.length);
});

test("linear memory, as WAMR allocates it, stays within its budget", () => {
  const largest = Math.max(...replayOn32Bits().map(({ linearMemoryBytes }) => linearMemoryBytes));
  expect(largest).toBeGreaterThan(0);
  expect(largest).toBeLessThanOrEqual(BUDGET.linearMemory);
});

test("the pool's peak and linear memory together stay within the RAM budget", () => {
  const totals = replayOn32Bits().map(({ poolPeakBytes, linearMemoryBytes }) => poolPeakBytes + linearMemoryBytes);
  expect(Math.max(...totals)).toBeLessThanOrEqual(BUDGET.allRam);
});

test.each([
  ["x86-32", 4],
  ["sanitized", 8],
])("the stack of the %s build holds the deepest chain of calls that a module can make", (variant, pointerBytes) => {
  const [{ stackBytes }] = replay(variant, traces.slice(0, 1));
  for (const module of [FULL_MODULE, LITE_MODULE]) {
    expect(deepestStackBytes(readFileSync(module), pointerBytes)).toBeLessThanOrEqual(stackBytes);
  }
});

test.each(["Send", "Event", "Timer"])("one changed bit in a %s record fails the replay", (name) => {
  const find = (bytes) => [...readTrace(bytes)].find(({ type }) => type === TraceType[name]);
  const bytes = readFileSync(traces.find((trace) => find(readFileSync(trace))));
  const record = find(bytes);
  bytes[record.offset + TraceRecord.size + record.length - 1] ^= 1;
  writeFileSync(join(folder, "changed"), bytes);
  expect(attempt(replayCommand("sanitized", [join(folder, "changed")]))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error: record \d+ differs/),
  });
});
