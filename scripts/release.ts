/** Builds a module that ships. `npm test` replays every scenario on the unoptimised checked build, to hold this to it. */
import { writeFileSync } from "node:fs";
import binaryen from "assemblyscript/binaryen";
import { compile, parseModule } from "./compile.ts";
import { poolConstants } from "./pool.ts";
import { segmentsOf } from "./segments.ts";

const WAMR_ALIGNMENT = 16;

export async function buildRelease(target: string, outFile: string): Promise<void> {
  let text = "";
  await compile(target, (compiled) => {
    exportDataEnd(compiled);
    text = compiled.emitText();
  });
  binaryen.setOptimizeLevel(2);
  binaryen.setShrinkLevel(2);
  binaryen.setZeroFilledMemory(true);
  binaryen.setDebugInfo(false);

  const optimised = parseModule(text);
  // Inlining the smallest functions comes second, once identical ones are merged. WAMR keeps a record for each function.
  for (const inlineSize of [2, 3, 3]) {
    binaryen.setAlwaysInlineMaxSize(inlineSize);
    optimised.runPasses(["generate-global-effects"]);
    optimised.optimize();
  }
  const module = parseModule(poolConstants(optimised.emitText()));
  module.runPasses(["const-hoisting", "reorder-locals", "reorder-functions"]);
  writeFileSync(outFile, module.emitBinary());
}

/**
 * Exports the end of static data under the two names that WAMR looks for. It then allocates only that much of the one
 * page, provided that the end is a multiple of 16.
 */
function exportDataEnd(module: binaryen.Module): void {
  const end = Math.max(...segmentsOf(module).map(({ offset, data }) => offset + data.byteLength));
  const alignedEnd = Math.ceil(end / WAMR_ALIGNMENT) * WAMR_ALIGNMENT;
  for (const name of ["__data_end", "__heap_base"]) {
    module.addGlobal(name, binaryen.i32, false, module.i32.const(alignedEnd));
    module.addGlobalExport(name, name);
  }
}
