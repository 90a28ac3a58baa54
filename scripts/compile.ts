import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";
import { segmentsOf } from "./segments.ts";

const WAMR_ALIGNMENT = 16;

/**
 * Exports the end of static data under the two names that WAMR looks for. It then allocates only that much of the one
 * page, provided that the end is a multiple of 16.
 */
export function exportDataEnd(module: binaryen.Module): void {
  const end = Math.max(...segmentsOf(module).map(({ offset, data }) => offset + data.byteLength));
  const alignedEnd = Math.ceil(end / WAMR_ALIGNMENT) * WAMR_ALIGNMENT;
  for (const name of ["__data_end", "__heap_base"]) {
    module.addGlobal(name, binaryen.i32, false, module.i32.const(alignedEnd));
    module.addGlobalExport(name, name);
  }
}

/** Compiles a target of asconfig.json. `afterCompile` gets the module before it is optimised. */
export async function compile(target: string, afterCompile: (module: binaryen.Module) => void): Promise<void> {
  // The compiler fills in the other members of a transform.
  const transforms = [{ afterCompile } as unknown as asc.Transform];
  const { error } = await asc.main(["--target", target], {
    stdout: process.stdout,
    stderr: process.stderr,
    transforms,
  });
  if (error) throw new Error(`the ${target} module did not compile: ${error.message}`);
}
