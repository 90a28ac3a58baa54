import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { replaceFile } from "../../host/daemon/atomic-file.ts";
import { scratchFolder } from "../support/cli.ts";

test("replaces a file, over whatever an interrupted write left", () => {
  const directory = scratchFolder();
  const path = join(directory, "state");
  writeFileSync(path, "old");
  writeFileSync(`${path}.new`, "half of someth");
  replaceFile(path, "new");
  expect(readFileSync(path, "utf8")).toBe("new");
  expect(readdirSync(directory)).toEqual(["state"]);
});

test("leaves nothing behind when it fails", () => {
  const directory = scratchFolder();
  mkdirSync(join(directory, "state"));
  expect(() => replaceFile(join(directory, "state"), "new")).toThrow();
  expect(readdirSync(directory)).toEqual(["state"]);
});
