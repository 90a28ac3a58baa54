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
export type Variant = "plain" | "sanitized" | "x86-32" | "rv32";

const built = new Set<Variant>();

/** What a variant needs that is no program: a file, and the Debian packages that bring it. */
const LIBRARIES: Record<Variant, [file: string, packages: string]> = {
  plain: ["/usr/include/lwip", "liblwip-dev"],
  sanitized: ["/usr/include/lwip", "liblwip-dev"],
  "x86-32": ["/usr/include/asm", "gcc-multilib"],
  rv32: ["/usr/lib/picolibc/riscv64-unknown-elf", "gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf liblwip-dev"],
};

function requireTools(variant: Variant): void {
  for (const program of ["make", "gcc", "cmake", "cargo"]) requireProgram(program);
  const [file, packages] = LIBRARIES[variant];
  if (!existsSync(file)) throw new Error(`${file} is missing; install it: apt-get install ${packages}`);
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
