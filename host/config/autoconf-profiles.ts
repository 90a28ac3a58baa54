/** The four questions that the M, O and A flags leave open, and how each system answers them. */
import { z } from "zod";

export const flagPolicyKeys = {
  dhcp_start: z
    .enum(["at-once", "on-flag", "without-router"])
    .describe("Whether DHCPv6 starts by itself, on M or O, or also when no router answers"),
  flags: z.enum(["order", "advise"]).describe("Whether M turning on moves a node that is configured already"),
  flag_off: z.enum(["expire", "release", "keep"]).describe("What becomes of leased addresses when M turns off"),
  other_flag: z.enum(["independent", "needs-slaac"]).describe("Whether O counts without a SLAAC address"),
};

export type FlagPolicy = z.output<z.ZodObject<typeof flagPolicyKeys>>;

const APPLE: FlagPolicy = { dhcp_start: "on-flag", flags: "advise", flag_off: "expire", other_flag: "independent" };

/** The systems are those of draft-ietf-v6ops-dhcpv6-slaac-problem-02, appendix A. */
export const PROFILES = {
  default: { dhcp_start: "at-once", flags: "order", flag_off: "expire", other_flag: "independent" },
  "windows-7": { dhcp_start: "on-flag", flags: "order", flag_off: "release", other_flag: "independent" },
  "windows-8.1": { dhcp_start: "at-once", flags: "order", flag_off: "keep", other_flag: "independent" },
  "ubuntu-14.04": { ...APPLE, other_flag: "needs-slaac" },
  "osx-10.9": APPLE,
  "ios-8": APPLE,
} as const satisfies Record<string, FlagPolicy>;

export type ProfileName = keyof typeof PROFILES;

export const PROFILE_NAMES = Object.keys(PROFILES) as [ProfileName, ...ProfileName[]];

/** A setting that is given beats the profile's. */
export function resolveFlagPolicy(settings: Partial<FlagPolicy> & { readonly profile: ProfileName }): FlagPolicy {
  const profile = PROFILES[settings.profile];
  return {
    dhcp_start: settings.dhcp_start ?? profile.dhcp_start,
    flags: settings.flags ?? profile.flags,
    flag_off: settings.flag_off ?? profile.flag_off,
    other_flag: settings.other_flag ?? profile.other_flag,
  };
}
