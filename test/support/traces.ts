// With SIXGATE_TRACE_DIR set, every instance of the module that a test makes leaves a trace there, for other runtimes.
import { createHash } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { afterEach } from "vitest";
import { instrumentation } from "../../host/core/core.ts";

const folder = process.env.SIXGATE_TRACE_DIR;

if (folder) {
  const traces = [];
  instrumentation.trace = () => {
    const parts = [];
    traces.push(parts);
    return (bytes) => parts.push(bytes);
  };
  mkdirSync(folder, { recursive: true });
  afterEach(({ task }) => {
    const name = `${basename(task.file.name, ".test.ts")}-${task.name.replace(/\W+/g, "-").slice(0, 80)}`;
    for (const parts of traces.splice(0)) {
      const trace = Buffer.concat(parts);
      writeFileSync(
        join(folder, `${name}-${createHash("sha256").update(trace).digest("hex").slice(0, 12)}.trace`),
        trace,
      );
    }
  });
}
