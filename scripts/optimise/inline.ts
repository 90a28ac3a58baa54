/**
 * WAMR keeps about a hundred bytes of RAM for each function, so one that costs only a few bytes of code to inline is
 * better gone. Binaryen goes by a function's size alone; this also counts its calls.
 */
import binaryen from "assemblyscript/binaryen";

/** What a call and a function's frame take, in instructions of average size. */
const CALL_COST = 1.5;
const FRAME_COST = 2;

const INSTRUCTION = /^ {2,}\((?!local \$|then|else)/gm;

/** `mostGrowth` is for each function, in instructions. */
export function inlineCheapFunctions(module: binaryen.Module, mostGrowth: number): void {
  const text = module.emitText();
  const calls = Array.from(text.matchAll(/\(call \$([^\s)]+)/g), ([, name]) => name);
  for (const body of text.split("\n (func $").slice(1)) {
    const [, name = "", signature = ""] = /^(\S+)(.*)/.exec(body) ?? [];
    const size = body.match(INSTRUCTION)?.length ?? 0;
    const parameters = signature.match(/\(param/g)?.length ?? 0;
    const count = calls.filter((called) => called === name).length;
    if (count * (size - parameters - CALL_COST) - size - FRAME_COST <= mostGrowth) continue;
    binaryen.setPassArgument("no-inline", name);
    module.runPasses(["no-inline"]);
  }
  const limit = binaryen.getAlwaysInlineMaxSize();
  binaryen.setAlwaysInlineMaxSize(binaryen.getOneCallerInlineMaxSize());
  module.runPasses(["inlining-optimizing"]);
  binaryen.setAlwaysInlineMaxSize(limit);
}
