/** A bound on the stack that WAMR's classic interpreter needs for a module, from its code alone. */
import binaryen from "assemblyscript/binaryen";

type Expression = string | Expression[];

const CELL_BYTES = 4;
/** Any operand is taken to be an i64. */
const OPERAND_CELLS = 2;
/** The sizes of WASMInterpFrame and WASMBranchBlock, in pointers. */
const FRAME_POINTERS = 9;
const BLOCK_POINTERS = 4;
const BLOCKS = new Set<Expression | undefined>(["func", "block", "loop", "if"]);
/** These run their parts one after another, so no part's result waits on the stack for the next. */
const SEQUENCES = new Set<Expression | undefined>([...BLOCKS, "then", "else"]);

function parse(text: string): Expression[] {
  const open: Expression[][] = [[]];
  for (const token of text.match(/"(?:\\.|[^"\\])*"|[()]|[^\s()]+/g) ?? []) {
    if (token === "(") open.push([]);
    else {
      const finished = token === ")" ? (open.pop() ?? []) : token;
      open.at(-1)?.push(finished);
    }
  }
  return open.flat(2);
}

const partsOf = (list: Expression[]): Expression[][] => list.filter((part) => Array.isArray(part));

function operandCells(list: Expression[]): number {
  const waiting = (index: number): number => (SEQUENCES.has(list[0]) ? 0 : index * OPERAND_CELLS);
  return Math.max(OPERAND_CELLS, ...partsOf(list).map((part, index) => waiting(index) + operandCells(part)));
}

function blockDepth(list: Expression[]): number {
  return Number(BLOCKS.has(list[0])) + Math.max(0, ...partsOf(list).map(blockDepth));
}

function callees(list: Expression[]): Expression[] {
  if (list[0] === "call_indirect")
    throw new Error("the module makes an indirect call, so its stack has no known bound");
  return [...(list[0] === "call" ? list.slice(1, 2) : []), ...partsOf(list).flatMap(callees)];
}

function localCells(definition: Expression[]): number {
  const locals = partsOf(definition).filter(([kind]) => kind === "param" || kind === "local");
  return locals.reduce((cells, local) => cells + (local.at(-1) === "i64" ? 2 : 1), 0);
}

export function deepestStackBytes(bytes: Uint8Array, pointerBytes: number): number {
  const module = binaryen.readBinary(bytes);
  const definitions = partsOf(parse(module.emitText())).filter(([kind]) => kind === "func");
  module.dispose();
  const frame = (cells: number, blocks: number): number =>
    (FRAME_POINTERS + blocks * BLOCK_POINTERS) * pointerBytes + cells * CELL_BYTES;
  // Of a call into the module, or of one out of it to an import.
  const boundaryFrame = frame(8, 0);
  const known = new Map<Expression | undefined, number | "open">();

  function depth(name: Expression | undefined): number {
    const earlier = known.get(name);
    if (earlier === "open") throw new Error(`function ${name} is recursive, so its stack has no bound`);
    if (earlier !== undefined) return earlier;
    const definition = definitions.find((candidate) => candidate[1] === name);
    if (!definition) return 2 * boundaryFrame;
    known.set(name, "open");
    const own = frame(localCells(definition) + operandCells(definition), blockDepth(definition));
    // WAMR takes a frame only where there is room for two.
    const total = own + Math.max(own, ...callees(definition).map(depth));
    known.set(name, total);
    return total;
  }

  return boundaryFrame + Math.max(...definitions.map(([, name]) => depth(name)));
}
