import type { Definition } from "./dsl.ts";

// This family's numbers: Drop 40 to 55, Notice 20 to 31, Section 24 to 31.
export const mpl: readonly Definition[] = [];
