import { z } from "zod";
import { duration, integer } from "./values.ts";

export const LINK_ROLES = ["uplink", "mesh", "lan"] as const;
export type LinkRole = (typeof LINK_ROLES)[number];

/** The keys of a `[[link]]` table that every family shares. */
export const baseLinkKeys = {
  name: z.string().min(1).max(255).describe("The interface, or udp:… for a UDP radio"),
  role: z.enum(LINK_ROLES),
  dad_transmits: integer(0, 10).default(1).describe("Duplicate address probes for each address; 0 sends none"),
  latency: duration({ min: 1, max: 60_000 })
    .prefault("10ms")
    .describe("The time one hop takes; MPL's defaults follow it"),
  metric: integer(1, 0xffff).optional().describe("The uplink with the lowest is preferred; by default, the first"),
};
