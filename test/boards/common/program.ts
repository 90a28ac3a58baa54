import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { requireProgram } from "../../interop/support/programs.ts";

const ROOT = join(import.meta.dirname, "../../..");
const COMMON = join(ROOT, "boards/common");
const FLAGS = "-std=gnu11 -g -O1 -Wall -Wextra -Wshadow -Werror -fsanitize=address,undefined -fno-sanitize-recover=all";

function run(program, args, input) {
  const result = spawnSync(program, args, { input, encoding: "utf8", maxBuffer: 1 << 28, timeout: 240_000 });
  if (result.status !== 0)
    throw new Error(`${program} ${args[0] ?? ""} failed:\n${result.stderr}${result.error ?? ""}`);
  return result.stdout;
}

/** Builds a C program of this folder with some sources of boards/common, under the sanitizers. Returns its runner. */
export function buildProgram(name, sources) {
  const folder = join(ROOT, "build/boards/tests");
  mkdirSync(folder, { recursive: true });
  const files = [
    ...[name, "harness"].map((file) => join(import.meta.dirname, `${file}.c`)),
    ...sources.map((file) => join(COMMON, "src", `${file}.c`)),
  ];
  const program = join(folder, name);
  run(requireProgram("gcc"), [...FLAGS.split(" "), `-I${COMMON}/include`, `-I${COMMON}/src`, ...files, "-o", program]);
  return (args, input = "") => run(program, args, input).trimEnd().split("\n");
}

/** The sentences in a program's list of cases. An entry of one word is a tool for another test, not a case. */
export function casesOf(name) {
  const source = readFileSync(join(import.meta.dirname, `${name}.c`), "utf8");
  return [...source.matchAll(/\{"(\w+ [^"]+)",\s+\w+\}/g)].map(([, sentence]) => sentence);
}
