import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export type Variant = "full" | "lite";

const compiled = new Map<Variant, WebAssembly.Module>();

export function modulePath(variant: Variant): string {
  return fileURLToPath(new URL(`../../build/sixgate${variant === "lite" ? "-lite" : ""}.wasm`, import.meta.url));
}

/** Compiled once: each instance then costs only its memory. */
export function loadModule(variant: Variant): WebAssembly.Module {
  const module = compiled.get(variant) ?? new WebAssembly.Module(readFileSync(modulePath(variant)));
  compiled.set(variant, module);
  return module;
}
