import { readFileSync } from "node:fs";
import binaryen from "assemblyscript/binaryen";
import { describe, expect, test } from "vitest";
import { modulePath } from "../../host/core/module.ts";

const KIB = 1024;

describe.each([
  { variant: "full", budget: 32 * KIB },
  { variant: "lite", budget: 18 * KIB },
])("the $variant module", ({ variant, budget }) => {
  const bytes = readFileSync(modulePath(variant));
  const module = new WebAssembly.Module(bytes);
  const text = binaryen.readBinary(bytes).emitText();

  test("has no memory.grow, no memory.size and no start function", () => {
    expect(text).toContain("(memory $0 1 1)");
    expect(text).not.toMatch(/memory\.grow|memory\.size|\(start /);
  });

  test("imports six functions, and no abort", () => {
    const imports = WebAssembly.Module.imports(module).map((item) => `${item.module}.${item.name}`);
    expect(imports.sort()).toEqual(
      ["checksum", "event", "now", "random", "send", "setTimer"].map((name) => `host.${name}`),
    );
  });

  test("keeps the exports of interface version 1", () => {
    const names = WebAssembly.Module.exports(module).map(({ name }) => name);
    const calls = "version features input configure restore start linkUp linkDown receive multicast timeout stop";
    expect(names).toEqual(expect.arrayContaining([...calls.split(" "), "memory", "__heap_base", "__data_end"]));
  });

  test("starts every mutable global at 0, so that WAMR takes none for a stack pointer", () => {
    const initial = [...text.matchAll(/\(global \S+ \(mut \w+\) \(\w+\.const (\S+)\)\)/g)].map((match) => match[1]);
    expect(new Set(initial)).toEqual(new Set(["0"]));
  });

  test("ends its data on a multiple of 16, within 16 KiB", () => {
    const host = Object.fromEntries(WebAssembly.Module.imports(module).map(({ name }) => [name, () => 0]));
    const { __heap_base, __data_end } = new WebAssembly.Instance(module, { host }).exports;
    expect(__heap_base.value).toBe(__data_end.value);
    expect(__data_end.value % 16).toBe(0);
    expect(__data_end.value).toBeLessThanOrEqual(16 * KIB);
  });

  test("fits its size budget", () => {
    expect(bytes.length).toBeLessThanOrEqual(budget);
  });
});
