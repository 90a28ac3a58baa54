/** Which SLAP quadrants a client or a relay asks for (RFC 8948). */
import { z } from "zod";
import { QUADRANTS, type Quadrant } from "../wire/codes.ts";
import type { QuadrantPreference } from "../wire/types.ts";
import { integer } from "./values.ts";

type Preferences = Partial<Record<Quadrant, number>>;

/** The cases of RFC 8948 §1.1 and appendix A. Equal numbers leave the choice to the server. */
const POLICIES = {
  any: { aai: 1, eli: 1, reserved: 1, sai: 1 },
  "small-iot": { aai: 1 },
  "large-iot": { eli: 1, sai: 1 },
  mobile: { aai: 1, sai: 1 },
  fixed: { eli: 1 },
  privacy: { aai: 1 },
  "migratable-vm": { eli: 1, sai: 1 },
  "fixed-vm": { aai: 1 },
} as const satisfies Record<string, Preferences>;

type Policy = keyof typeof POLICIES;

const preference = integer(0, 255).optional();

export const quadrantKeys = {
  policy: z
    .enum(Object.keys(POLICIES) as [Policy, ...Policy[]])
    .optional()
    .describe("A preset for quadrants"),
  quadrants: z
    .strictObject({ aai: preference, eli: preference, reserved: preference, sai: preference })
    .optional()
    .describe("The wanted quadrants, each with its preference; the higher wins"),
};

export interface QuadrantChoice {
  readonly policy?: Policy | undefined;
  readonly quadrants?: Preferences | undefined;
}

export function checkQuadrants({ policy, quadrants }: QuadrantChoice, context: z.RefinementCtx): void {
  if (!policy || !quadrants) return;
  context.addIssue({ code: "custom", path: ["quadrants"], message: "stands beside policy; keep one of the two" });
}

export function quadrantsOf({ policy, quadrants }: QuadrantChoice): QuadrantPreference[] {
  const preferences: Preferences = policy ? POLICIES[policy] : (quadrants ?? {});
  return QUADRANTS.flatMap((name, quadrant) => {
    const preference = preferences[name];
    return preference === undefined ? [] : [{ quadrant, preference }];
  });
}
