import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";

/** What the module may use, and so what a runtime must have. */
const FEATURES =
  binaryen.Features.MutableGlobals |
  binaryen.Features.SignExt |
  binaryen.Features.BulkMemory |
  binaryen.Features.BulkMemoryOpt;

/** Compiles a target of asconfig.json, without optimising it, and hands the module to `use`. */
export async function compile(target: string, use: (module: binaryen.Module) => void): Promise<void> {
  // The compiler fills in the other members of a transform.
  const transforms = [{ afterCompile: use } as unknown as asc.Transform];
  const { stdout, stderr } = process;
  const { error } = await asc.main(["--target", target, "--noEmit"], { stdout, stderr, transforms });
  if (error) throw new Error(`the ${target} module did not compile: ${error.message}`);
}

export function parseModule(source: string | Uint8Array): binaryen.Module {
  const module = typeof source === "string" ? binaryen.parseText(source) : binaryen.readBinary(source);
  module.setFeatures(FEATURES);
  if (!module.validate()) throw new Error("the module is not valid after it was rewritten");
  return module;
}
