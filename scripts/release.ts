/** Builds a module that ships. The fuzzer replays its runs on it, to hold it to the unoptimised checked build. */
import { writeFileSync } from "node:fs";
import binaryen from "assemblyscript/binaryen";
import { compile, parseModule } from "./compile.ts";
import { lowerConditions } from "./optimise/conditions.ts";
import { inlineCheapFunctions } from "./optimise/inline.ts";
import { poolConstants } from "./optimise/pool.ts";
import { segmentsOf } from "./segments.ts";

const WAMR_ALIGNMENT = 16;
const ANY_SIZE = 1e6;

/**
 * Each function and each global takes about a hundred bytes of WAMR's pool, so code size and RAM can be traded. The full
 * module is close to both of its budgets. The lite one has RAM to spare.
 */
const TRADES = { full: { inlineGrowth: 3.5, poolGain: 26 }, lite: { inlineGrowth: 0, poolGain: 8 } };

export async function buildRelease(target: string, outFile: string): Promise<void> {
  const { inlineGrowth, poolGain } = target === "lite" ? TRADES.lite : TRADES.full;
  let bytes: Uint8Array = new Uint8Array();
  await compile(target, (compiled) => {
    exportDataEnd(compiled);
    // Through the binary form, functions get plain numbers for names.
    bytes = compiled.emitBinary();
  });
  binaryen.setOptimizeLevel(2);
  binaryen.setShrinkLevel(2);
  binaryen.setZeroFilledMemory(true);
  binaryen.setDebugInfo(false);
  binaryen.setOneCallerInlineMaxSize(ANY_SIZE);

  // No path of the core traps, and the checked build is where that is tested.
  binaryen.setTrapsNeverHappen(true);

  const optimised = parseModule(bytes);
  binaryen.setAlwaysInlineMaxSize(2);
  optimised.optimize();
  // Once identical functions are merged, inlining the smallest saves bytes.
  binaryen.setAlwaysInlineMaxSize(3);
  optimised.optimize();
  inlineCheapFunctions(optimised, inlineGrowth);
  foldOffsets(optimised);
  optimised.runPasses(["generate-global-effects"]);
  optimised.optimize();
  const module = parseModule(lowerConditions(poolConstants(optimised.emitText(), poolGain)));
  module.runPasses(["remove-unused-names", "merge-blocks", "const-hoisting", "reorder-locals", "reorder-functions"]);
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
