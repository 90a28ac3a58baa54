import { existsSync, mkdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { execute } from "../../interop/support/process.ts";
import { requireProgram } from "../../interop/support/programs.ts";

const BUILD_LIFETIME_MS = 600_000;

/** The path of a file of the project. */
export const projectFile = (path: string): string => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

export const FULL_MODULE = projectFile("build/sixgate.wasm");
export const LITE_MODULE = projectFile("build/sixgate-lite.wasm");

/** A target of boards/native/Makefile. */
export type Variant = "plain" | "sanitized" | "rv32";

const built = new Set<Variant>();

function requireTools(variant: Variant): void {
  for (const program of ["make", "gcc", "cmake", "cargo"]) requireProgram(program);
  if (!existsSync("/usr/include/lwip")) throw new Error("lwIP is missing; install it: apt-get install liblwip-dev");
  if (variant === "rv32" && !existsSync("/usr/lib/picolibc/riscv64-unknown-elf")) {
    const packages = "gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf";
    throw new Error(`the RISC-V compiler is missing; install it: apt-get install ${packages}`);
  }
}

/** Builds what is out of date, and returns the folder with the results. The first build takes a minute, for WAMR. */
export function buildBoards(variant: Variant): string {
  const folder = projectFile("build/boards");
  if (!built.has(variant)) {
    requireTools(variant);
    mkdirSync(folder, { recursive: true });
    // Test files run side by side.
    const make = ["flock", folder, "make", "--silent", "--jobs=2", "-C", projectFile("boards/native"), variant];
    try {
      execute(make, { lifetimeMs: BUILD_LIFETIME_MS });
    } catch (error) {
      if (!String(error).includes("libclang")) throw error;
      throw new Error("libclang is missing; install it: apt-get install libclang-dev", { cause: error });
    }
    built.add(variant);
  }
  return `${folder}/${variant}`;
}
