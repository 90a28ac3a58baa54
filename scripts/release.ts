/** Builds a module that ships. The fuzzer replays its runs on it, to hold it to the unoptimised checked build. */
import { writeFileSync } from "node:fs";
import binaryen from "assemblyscript/binaryen";
import { compile, parseModule } from "./compile.ts";
import { poolConstants } from "./pool.ts";
import { segmentsOf } from "./segments.ts";

const WAMR_ALIGNMENT = 16;
const ANY_SIZE = 1e6;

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
  binaryen.setOneCallerInlineMaxSize(ANY_SIZE);

  // No path of the core traps, and the checked build is where that is tested.
  binaryen.setTrapsNeverHappen(true);

  const optimised = parseModule(text);
  binaryen.setAlwaysInlineMaxSize(2);
  optimised.optimize();
  // Once identical functions are merged, inlining the smallest saves bytes, and WAMR keeps a record for each function.
  binaryen.setAlwaysInlineMaxSize(3);
  optimised.optimize();
  foldOffsets(optimised);
  optimised.runPasses(["generate-global-effects"]);
  optimised.optimize();
  const module = parseModule(poolConstants(optimised.emitText()));
  module.runPasses(["const-hoisting", "reorder-locals", "reorder-functions"]);
  writeFileSync(outFile, module.emitBinary());
}

/** Turns `load(p + 4)` into a load with an offset. The two differ only if the sum wraps, and no pointer here is negative. */
function foldOffsets(module: binaryen.Module): void {
  binaryen.setLowMemoryUnused(true);
  module.runPasses(["optimize-added-constants-propagate"]);
  binaryen.setLowMemoryUnused(false);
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
