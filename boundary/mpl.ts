import { domainStatus } from "./base.ts";
import { bytes, constant, type Definition, enumeration, struct } from "./dsl.ts";

// This family's numbers: Drop 40 to 55, Notice 20 to 31, Section 24 to 31.
export const mpl: readonly Definition[] = [
  constant("MAX_MPL_DOMAINS", "The first is always ff03::fc.", 2),

  enumeration("Section", "", {
    Mpl: [24, "Configuration: an MplConfig. Saved state: an MplSaved for each domain."],
    MplDomains: [25, "Configuration: an MplDomainConfig for each domain."],
  }),

  struct("MplConfig", "The bounds apply to parameters from DHCPv6.", {
    minIminMs: "u32",
    maxK: "u16",
    maxDataExpirations: "u16",
    header: [bytes(24), "The hop-by-hop header of this seed's messages, with the MPL option first."],
    hasSeedId: ["u8", "If not, the id is the end of the first mesh link's link-local address."],
  }),

  struct("MplDomainConfig", "", {
    links: ["u16", "One bit for each mesh link in the domain."],
    initial: [domainStatus, "The address is :: if DHCPv6 may name the domain. The source is Default or Static."],
  }),

  struct("MplSaved", "", {
    quietMs: ["u32", "How long after a restart nothing is delivered. 0 if nothing ever was."],
    reservedUpTo: ["u32", "Its low byte is the first sequence number that this seed has certainly not used."],
  }),

  enumeration("Drop", "", {
    MplUnknownDomain: [40, "The link is in no domain of that address."],
    MplSuspended: [41, "The domain's parameters from DHCPv6 are out of date (RFC 7774 §2.2)."],
    MplVersion: [42, "The V flag is set."],
    MplSeedSetFull: [43, "A new seed, while every entry of the seed set is live."],
    MplScope: [44, "A datagram to carry is not for a multicast group beyond link scope."],
    MplRate: [45, "This node seeds faster than sequence numbers can be told apart."],
  }),

  enumeration("Notice", "", {
    MplBufferFull: [20, "A message was pushed out while its timer still ran."],
    MplDomainSetFull: [21, "A domain that DHCPv6 names was not joined. data: its address."],
    MplParametersInvalid: [22, "All MPL options of a Reply were ignored."],
    MplParametersClamped: [23, "A value from DHCPv6 was outside its bound. data: the domain's address."],
    MplControlAddressShared: [24, "Two domains differ only in scope, so one is proactive only. data: its address."],
    MplWithheld: [25, "A message was forwarded but not delivered, since it may have been before a restart."],
  }),
];
