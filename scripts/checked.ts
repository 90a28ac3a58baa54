/**
 * Builds the module that the fuzzers use. The real one has no heap and one flat memory, so a stray read or write would
 * go unseen. This one has a gap around every static block and a shadow byte for each byte of memory, and traps when it
 * touches a gap, or reads more of the input buffer than the host filled.
 */
import { writeFileSync } from "node:fs";
import { Compiler, type MemorySegment } from "assemblyscript";
import binaryen from "assemblyscript/binaryen";
import { MAX_PACKET } from "../boundary/base.ts";
import { compile, parseModule } from "./compile.ts";
import { type Segment, segmentsOf } from "./segments.ts";

/** Where the shadow starts: the second page. */
const SHADOW = 0x10000;
const GAP = new Uint8Array(96).fill(0xa5);

enum Shadow {
  Open = 0,
  /** May be written, and read afterwards. */
  Unset = 1,
  Gap = 2,
}

/** The exports that take bytes, with the parameter that holds their number. `linkUp` takes a MAC. */
const INPUT_LENGTHS: Readonly<Record<string, string>> = {
  configure: "(local.get 0)",
  restore: "(local.get 0)",
  multicast: "(local.get 0)",
  receive: "(local.get 1)",
  linkUp: "(i32.const 6)",
};

export async function buildChecked(outFile: string): Promise<void> {
  let [text, blocks]: [string, Segment[]] = ["", []];
  const addSegment = Compiler.prototype.addAlignedMemorySegment;
  Compiler.prototype.addAlignedMemorySegment = function (this: Compiler, bytes, alignment): MemorySegment {
    addSegment.call(this, GAP);
    return addSegment.call(this, bytes, alignment);
  };
  try {
    await compile("checked", (module) => {
      text = module.emitText();
      blocks = segmentsOf(module).filter(({ data }) => Buffer.compare(new Uint8Array(data), GAP) !== 0);
    });
  } finally {
    Compiler.prototype.addAlignedMemorySegment = addSegment;
  }

  const module = parseModule(instrument(text, blocks));
  binaryen.setDebugInfo(true);
  module.addCustomSection("blocks", Buffer.from(JSON.stringify(nameBlocks(text, blocks))));
  writeFileSync(outFile, module.emitBinary());
}

/** Each block, with the constants that point into it. */
function nameBlocks(text: string, blocks: readonly Segment[]): { names: string[]; start: number; end: number }[] {
  const constants = [...text.matchAll(/^ \(global \$assembly\/(\S+) i32 \(i32\.const (\d+)\)\)/gm)];
  return blocks.map(({ offset: start, data }) => {
    const end = start + data.byteLength;
    const names = constants.flatMap(([, name = "", value]) =>
      Number(value) >= start && Number(value) < end ? [name] : [],
    );
    return { names, start, end };
  });
}

function instrument(text: string, blocks: readonly Segment[]): string {
  const added = new Set<string>();
  const body = text
    .replace(
      /\(((i32|i64)\.(load|store)(8|16|32)?(?:_[su])?)(?: offset=(\d+))?(?: align=\d+)?(?=\s)/g,
      (_, instruction, type, access, bits, offset) => {
        added.add(checkedAccess(instruction, type, access === "load", Number(bits ?? type.slice(1)) / 8));
        return `(call $checked/${instruction} (i32.const ${offset ?? 0})`;
      },
    )
    .replace(/\(memory\.(copy|fill)(?=\s)/g, "(call $checked/$1")
    .replace(/\(call \$assembly\/host\/(send|event|checksum)(?=\s)/g, "(call $checked/$1")
    .replace(/^ \(export "(\w+)" \(func (\S+)\)\)$/gm, (line, name: string, target: string) => {
      const length = INPUT_LENGTHS[name];
      if (length) added.add(checkedExport(name, target, length));
      return length ? "" : line;
    });
  for (const [, name] of text.matchAll(/^ \(global \$assembly\/(\S+) \(mut /gm))
    added.add(`(export "global:${name}" (global $assembly/${name}))`);

  const shadow = Buffer.alloc(SHADOW, Shadow.Gap);
  for (const { offset, data } of blocks) shadow.fill(Shadow.Open, offset, offset + data.byteLength);
  added.add(`(data $shadow (i32.const ${SHADOW}) "${shadow.toString("hex").replace(/../g, "\\$&")}")`);
  return body.replace(/\)\s*$/, () => `${RANGE_CHECKS}\n${[...added].join("\n")})`);
}

function checkedAccess(instruction: string, type: string, isLoad: boolean, size: number): string {
  const shadowType = size === 8 ? "i64" : "i32";
  const shadowLoad = size >= 4 ? `${shadowType}.load` : `i32.load${size * 8}_u`;
  const check = `(local.set $at (i32.add (local.get $at) (local.get $offset)))
    (if (i32.eqz (${shadowType}.eqz (${shadowLoad} offset=${SHADOW} (local.get $at))))
      (then (call $checked/${isLoad ? "readable" : "writable"} (local.get $at) (i32.const ${size}))))`;
  const head = `(func $checked/${instruction} (param $offset i32) (param $at i32)`;
  return isLoad
    ? `${head} (result ${type}) ${check} (${instruction} (local.get $at)))`
    : `${head} (param $value ${type}) ${check} (${instruction} (local.get $at) (local.get $value)))`;
}

function checkedExport(name: string, target: string, length: string): string {
  const count = name === "restore" || name === "receive" ? 2 : 1;
  const result = name === "configure" || name === "restore" ? "(result i32)" : "";
  return `(func $checked/${name} (export "${name}") (param ${"i32 ".repeat(count)}) ${result}
    (call $checked/limitInput ${length})
    (call ${target} (local.get 0) ${count === 2 ? "(local.get 1)" : ""}))`;
}

/** A loop over the shadow of a range, which traps where a byte's shadow is above `most`. */
function rangeCheck(name: string, most: Shadow, afterwards: string): string {
  return `(func $checked/${name} (param $at i32) (param $length i32)
    (loop $next (if (local.get $length) (then
      (if (i32.gt_u (i32.load8_u offset=${SHADOW} (local.get $at)) (i32.const ${most})) (then (unreachable)))
      ${afterwards}
      (local.set $at (i32.add (local.get $at) (i32.const 1)))
      (local.set $length (i32.sub (local.get $length) (i32.const 1)))
      (br $next)))))`;
}

const RANGE_CHECKS = `
  ${rangeCheck("readable", Shadow.Open, "")}
  ${rangeCheck("writable", Shadow.Unset, `(i32.store8 offset=${SHADOW} (local.get $at) (i32.const ${Shadow.Open}))`)}
  (func $checked/limitInput (param $length i32) (local $shadow i32)
    (local.set $shadow (i32.add (call $assembly/about/input) (i32.const ${SHADOW})))
    (memory.fill (local.get $shadow) (i32.const ${Shadow.Unset}) (i32.const ${MAX_PACKET}))
    (if (i32.le_u (local.get $length) (i32.const ${MAX_PACKET}))
      (then (memory.fill (local.get $shadow) (i32.const ${Shadow.Open}) (local.get $length)))))
  (func $checked/copy (param i32 i32 i32)
    (call $checked/readable (local.get 1) (local.get 2))
    (call $checked/writable (local.get 0) (local.get 2))
    (memory.copy (local.get 0) (local.get 1) (local.get 2)))
  (func $checked/fill (param i32 i32 i32)
    (call $checked/writable (local.get 0) (local.get 2))
    (memory.fill (local.get 0) (local.get 1) (local.get 2)))
  (func $checked/send (param i32 i32 i32)
    (call $checked/readable (local.get 1) (local.get 2))
    (call $assembly/host/send (local.get 0) (local.get 1) (local.get 2)))
  (func $checked/event (param i32 i32 i32 i32 i32)
    (call $checked/readable (local.get 3) (local.get 4))
    (call $assembly/host/event (local.get 0) (local.get 1) (local.get 2) (local.get 3) (local.get 4)))
  (func $checked/checksum (param i32 i32) (result i32)
    (call $checked/readable (local.get 0) (local.get 1))
    (call $assembly/host/checksum (local.get 0) (local.get 1)))`;
