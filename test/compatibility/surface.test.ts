import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { surface } from "./surface.ts";

// Lines are added to released.txt when they are released, and never taken out.
const released = readFileSync(new URL("released.txt", import.meta.url), "utf8")
  .trim()
  .split("\n");

test("no released number, offset, configuration key or export has changed or gone", () => {
  const today = new Set(surface());
  expect(released).toContain("boundary Entry.validUntil: time at 48");
  expect(released.filter((line) => !today.has(line))).toEqual([]);
});
