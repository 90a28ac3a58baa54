import type { Definition } from "./dsl.ts";

// This family's numbers: Drop 16 to 39, Notice 5 to 19, Section 16 to 23.
export const dhcp: readonly Definition[] = [];
