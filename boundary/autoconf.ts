import type { Definition } from "./dsl.ts";

// This family's numbers: Drop 56 to 71, Notice 32 to 43, Section 32 to 39.
export const autoconf: readonly Definition[] = [];
