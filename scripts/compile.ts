import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";

const WAMR_ALIGNMENT = 16;

/** Binaryen has these, but its type declarations still give them their earlier names. */
interface WithSegments {
  getNumDataSegments(): number;
  getDataSegmentByIndex(index: number): number;
  getDataSegmentInfo(segment: number): { offset: number; data: ArrayBuffer };
}

/**
 * Exports the end of static data under the two names that WAMR looks for. It then allocates only that much of the one
 * page, provided that the end is a multiple of 16. Before optimisation every memory.data block is still a segment.
 */
function exportDataEnd(module: binaryen.Module & WithSegments): void {
  let end = 0;
  for (let index = 0; index < module.getNumDataSegments(); index++) {
    const { offset, data } = module.getDataSegmentInfo(module.getDataSegmentByIndex(index));
    end = Math.max(end, offset + data.byteLength);
  }
  const alignedEnd = Math.ceil(end / WAMR_ALIGNMENT) * WAMR_ALIGNMENT;
  for (const name of ["__data_end", "__heap_base"]) {
    module.addGlobal(name, binaryen.i32, false, module.i32.const(alignedEnd));
    module.addGlobalExport(name, name);
  }
}

export async function compile(target: string): Promise<void> {
  // The compiler fills in the other members of a transform.
  const transform = { afterCompile: exportDataEnd } as unknown as asc.Transform;
  const { error } = await asc.main(["--target", target], {
    stdout: process.stdout,
    stderr: process.stderr,
    transforms: [transform],
  });
  if (error) throw new Error(`the ${target} module did not compile: ${error.message}`);
}
