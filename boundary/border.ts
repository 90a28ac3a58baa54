import type { Definition } from "./dsl.ts";

// This family's numbers: Drop 72 to 87, Notice 44 to 55, Section 40 to 47.
export const border: readonly Definition[] = [];
