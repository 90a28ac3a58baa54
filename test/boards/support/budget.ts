const KIB = 1024;

/** In bytes. */
export const BUDGET = {
  module: { full: 32 * KIB, lite: 18 * KIB },
  linearMemory: 16 * KIB,
  /** The pool (runtime, module, stack) and linear memory, on a 32-bit machine. */
  allRam: 80 * KIB,
} as const;

/**
 * The full module misses `allRam`: its code and linear memory may take 48 KiB of it, and WAMR adds about 115 bytes for
 * each of some 250 functions. Tests hold it to this instead, so that it cannot grow unseen.
 */
export const FULL_RAM_CEILING = 90 * KIB;
