import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

/** A folder that lasts as long as the running test. */
export function scratchDirectory() {
  const directory = mkdtempSync(join(tmpdir(), "sixgate-"));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}
