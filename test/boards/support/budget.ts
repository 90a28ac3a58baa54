const KIB = 1024;

/** In bytes. */
export const BUDGET = {
  module: { full: 32 * KIB, lite: 18 * KIB },
  linearMemory: 16 * KIB,
  /** The pool (runtime, module, stack) and linear memory, on a 32-bit machine. */
  allRam: 80 * KIB,
} as const;
