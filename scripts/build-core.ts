/** Generates the boundary for all three languages, then compiles the named targets of asconfig.json, or both modules. */
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { generateAssemblyScript } from "../boundary/generate/assemblyscript.ts";
import { generateC } from "../boundary/generate/c.ts";
import { generateTypeScript } from "../boundary/generate/typescript.ts";
import { boundary } from "../boundary/index.ts";

const config: { targets: Record<string, { outFile: string }> } = JSON.parse(readFileSync("asconfig.json", "utf8"));

function readIfThere(path: string): string | undefined {
  return existsSync(path) ? readFileSync(path, "utf8") : undefined;
}

/** Leaves an unchanged file alone, so that incremental builds stay incremental. */
function update(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  if (readIfThere(path) !== text) writeFileSync(path, text);
}

function digestOfSources(): string {
  const hash = createHash("sha256");
  const files = ["assembly", "scripts"].flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" }).map((file) => join(folder, file)),
  );
  for (const file of ["asconfig.json", "package.json", ...files.sort()]) {
    if (statSync(file).isFile()) hash.update(file).update(readFileSync(file));
  }
  return hash.digest("hex");
}

async function build(target: string, digest: string): Promise<void> {
  const outFile = config.targets[target]?.outFile;
  if (!outFile)
    throw new Error(`there is no target ${target}; the targets are ${Object.keys(config.targets).join(", ")}`);
  const stamp = `build/${target}.sha256`;
  if (!existsSync(outFile) || readIfThere(stamp) !== digest) {
    // Loaded late: the compiler takes seconds to load, and most runs find nothing to do.
    if (target === "checked") await (await import("./checked.ts")).buildChecked(outFile);
    else await (await import("./release.ts")).buildRelease(target, outFile);
    update(stamp, digest);
  }
  console.log(`${outFile}: ${statSync(outFile).size} bytes`);
}

update("assembly/generated/boundary.ts", generateAssemblyScript(boundary));
update("host/generated/boundary.ts", generateTypeScript(boundary));
update("boards/common/include/generated/sixgate_boundary.h", generateC(boundary));

mkdirSync("build", { recursive: true });
const digest = digestOfSources();
const named = process.argv.slice(2);
try {
  for (const target of named.length > 0 ? named : ["full", "lite"]) await build(target, digest);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
