import { readFileSync } from "node:fs";
import binaryen from "assemblyscript/binaryen";
import { FULL_MODULE } from "./build.ts";

type Body = (module: binaryen.Module, importName: (name: string) => string) => binaryen.ExpressionRef;

export const TRAP: Body = (module) => module.unreachable();

/** The real module, with another body behind one of its exports. */
export function faultyModule(exportName: string, body: Body): Uint8Array {
  const module = binaryen.readBinary(readFileSync(FULL_MODULE));
  module.setFeatures(binaryen.Features.BulkMemory | binaryen.Features.BulkMemoryOpt | binaryen.Features.SignExt);
  const functions = Array.from({ length: module.getNumFunctions() }, (_, index) =>
    binaryen.getFunctionInfo(module.getFunctionByIndex(index)),
  );
  const importName = (name: string) => functions.find(({ base }) => base === name)?.name ?? name;
  const original = binaryen.getExportInfo(module.getExport(exportName)).value;
  const { params, results } = binaryen.getFunctionInfo(module.getFunction(original));
  module.addFunction("faulty", params, results, [], body(module, importName));
  module.removeExport(exportName);
  module.addFunctionExport("faulty", exportName);
  const bytes = module.emitBinary();
  module.dispose();
  return bytes;
}
