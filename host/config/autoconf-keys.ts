/** The `[autoconf]` and `[advertise]` tables, and this family's keys of a `[[link]]`. */
import { z } from "zod";
import { formatDuration } from "../duration.ts";
import { isLinkLocal, isMulticast, type Prefix, UNSPECIFIED } from "../net/address.ts";
import { flagPolicyKeys, PROFILE_NAMES } from "./autoconf-profiles.ts";
import { address, addressWithLength, duration, integer, prefix } from "./values.ts";

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const YEAR = 365 * 24 * 60 * MINUTE;
const SUBNET_LENGTH = 64;

function isUnicast(text: string): boolean {
  return !isMulticast(text) && text !== UNSPECIFIED && text !== "::1";
}

const unicast = address.refine(isUnicast, "is not a unicast address of another node");

const autoconf = z
  .strictObject({
    profile: z.enum(PROFILE_NAMES).default("default").describe("Sets the four flag settings that are not given"),
    ...z.object(flagPolicyKeys).partial().shape,
    identifier: z.enum(["stable", "eui64"]).default("stable").describe("RFC 7217, or made from the MAC"),
    optimistic: z.boolean().default(false).describe("Use a SLAAC address while it is checked for duplicates"),
    temporary: z.boolean().default(false).describe("Also keep temporary addresses (RFC 8981)"),
    temporary_preferred: duration({ min: 10 * MINUTE, max: YEAR }).prefault("1d"),
    temporary_valid: duration({ min: 10 * MINUTE, max: YEAR }).prefault("2d"),
  })
  .superRefine(({ temporary_preferred: preferred, temporary_valid: valid }, context) => {
    if (!(preferred >= valid)) return;
    context.addIssue({
      code: "custom",
      path: ["temporary_valid"],
      message: `is ${formatDuration(valid)}; it must be longer than temporary_preferred, ${formatDuration(preferred)}`,
    });
  });

function canBeCarved({ address: start, length }: Prefix): boolean {
  return length <= SUBNET_LENGTH && isUnicast(start) && !isLinkLocal(start);
}

const advertise = z.strictObject({
  // A third of the router lifetime at most, so that two advertisements in a row may be lost.
  interval: duration({ min: 4 * SECOND, max: 15 * MINUTE })
    .prefault("10min")
    .describe("The longest time between advertisements"),
  managed: z.boolean().optional().describe("The M flag; by default, set where the link has DHCPv6"),
  other: z.boolean().optional().describe("The O flag; by default, set where the link has DHCPv6"),
  autonomous: z.boolean().default(true).describe("The A flag of each prefix"),
  on_link: z.boolean().default(true).describe("The L flag of each prefix"),
  preference: z.enum(["low", "medium", "high"]).default("medium"),
  mtu: integer(1280, 0xffff).optional(),
  prefix: prefix
    .refine(canBeCarved, "has no /64 to give; write a global or unique local prefix of length 64 or less")
    .optional()
    .describe("A prefix of our own, carved like a delegated one"),
  ula: z.boolean().default(false).describe("Make up a unique local /48 and carve it too"),
  route_delegated_ula: z
    .boolean()
    .default(true)
    .describe("Be a default router even when the only delegated prefix is unique local"),
});

export const autoconfKeys = { autoconf: autoconf.prefault({}), advertise: advertise.prefault({}) };

export const autoconfLinkKeys = {
  router_discovery: z.boolean().optional().describe("Take router advertisements; by default, on an uplink"),
  slaac: z.boolean().default(true).describe("Form addresses in advertised prefixes"),
  advertise: z.boolean().optional().describe("Get a /64 and advertise it; by default, on a LAN"),
  subnet: integer(0, 0xffff).optional().describe("Which /64 of each prefix; by default, the lowest free"),
  static_addresses: z
    .array(
      addressWithLength.refine(
        ({ address: own, length }) => isUnicast(own) && length > 0,
        'cannot be given to an interface; write a unicast address such as "2001:db8::1/64"',
      ),
    )
    .max(4)
    .default([]),
  static_routers: z.array(unicast).max(2).default([]),
  static_dns: z.array(unicast).max(3).default([]),
};
