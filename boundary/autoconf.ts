import { MAX_LINKS } from "./base.ts";
import { array, bytes, type Definition, enumeration, struct } from "./dsl.ts";

const autoconfLinkConfig = struct("AutoconfLinkConfig", "", {
  duties: ["u8", "AutoconfDuty bits."],
  routerFlags: ["u8", "The flags byte of this link's advertisements: M, O and preference."],
  prefixFlags: ["u8", "The flags byte of their prefix options: L and A."],
  reserved: "u8",
  subnet: ["u16", "Which /64 of each prefix the link gets, counted without an excluded prefix."],
  mtu: ["u16", "To advertise, or 0."],
});

// This family's numbers: Drop 56 to 71, Notice 32 to 43, Section 32 to 39.
export const autoconf: readonly Definition[] = [
  enumeration("Section", "", {
    Autoconf: [32, "Configuration: an AutoconfConfig."],
    ManualEntry: [33, "Configuration: an Entry that never expires. Repeats."],
    AutoconfSecret: [34, "Saved state: an AutoconfSecret."],
  }),

  enumeration("AutoconfDuty", "What autoconfiguration does on a link. Discover and Advertise exclude each other.", {
    Discover: [1, "Solicit and take router advertisements."],
    Slaac: 2,
    Advertise: [4, "Carve a /64 for the link, and be its router."],
    GenerateUla: [8, "Make a unique local /48 (RFC 4193), held on this link."],
  }),

  enumeration("DhcpStart", "Whether DHCPv6 needs an advertisement first.", { AtOnce: 0, OnFlag: 1, WithoutRouter: 2 }),
  enumeration("FlagOff", "What becomes of leased addresses when M turns off.", { Expire: 0, Release: 1, Keep: 2 }),

  autoconfLinkConfig,
  struct("AutoconfConfig", "", {
    links: array(autoconfLinkConfig, MAX_LINKS),
    dhcpStart: "u8",
    flagsAdvise: ["u8", "M turning on does not disturb a node that is configured already."],
    flagOff: "u8",
    otherNeedsSlaac: ["u8", "O without M counts only beside a SLAAC address."],
    eui64: ["u8", "Identifiers come from the MAC, and not from RFC 7217."],
    optimistic: "u8",
    routedUlaOrigin: ["u8", "A unique local prefix of this Origin is enough to be a default router."],
    reserved: "u8",
    temporaryPreferredS: ["u32", "0 turns temporary addresses off."],
    temporaryValidS: "u32",
    maxDesyncS: "u32",
    minIntervalMs: ["u32", "MinRtrAdvInterval."],
    intervalSpreadMs: ["u32", "MaxRtrAdvInterval less MinRtrAdvInterval."],
  }),

  struct("AutoconfSecret", "", {
    key: [bytes(16), "Of stable identifiers (RFC 7217 §5)."],
    ulaId: [bytes(8), "Its first five bytes are the global ID of the generated ULA prefix."],
  }),

  enumeration("Drop", "", {
    UnexpectedRouter: [56, "A router advertisement on a link that takes none."],
  }),

  enumeration("Notice", "", {
    RouterOptionIgnored: [32, "An option of an advertisement was invalid; the rest counted. data: the router."],
    AdvertisedTableFull: [33, "Advertisements hold all the entries they may. data: the refused router or prefix."],
    FlagsDisagree: [34, "Routers disagree on M or O, or one flaps. The flag counts as set. data: a router."],
    PrefixTooSmall: [35, "A prefix has no /64 for this link's subnet number."],
    TemporaryAddressesFailed: [36, "Temporary addresses were duplicates again and again. data: the stable address."],
  }),
];
