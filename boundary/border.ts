import { constant, type Definition, enumeration, struct } from "./dsl.ts";

// This family's numbers: Drop 72 to 87, Notice 44 to 55, Section 40 to 47.
export const border: readonly Definition[] = [
  constant("MAX_BORDER_GROUPS", "", 4),
  constant("MAX_DHCP_PEERS", "", 2),
  constant("PATH_BITS_PER_ROLE", "In BorderGroup.paths, the bit from × this + to stands for two Roles.", 4),

  enumeration("Section", "", {
    BorderGroups: [40, "Configuration: BorderGroups, one after another."],
    DhcpPeers: [41, "Configuration: DhcpPeers, one after another."],
  }),

  struct("BorderGroup", "A multicast group that crosses between the mesh and the other links.", {
    address: ["address", "If it is derived, the length and the prefix in it are left zero."],
    source: ["address", "The only source taken from the uplink, or :: for any."],
    domain: "address",
    paths: ["u16", "From which Role to which the group is forwarded."],
    isDerived: ["u8", "The delegated prefix is embedded in it (RFC 3306)."],
  }),

  struct("DhcpPeer", "Relays and servers whose DHCPv6 may enter the mesh.", {
    address: "address",
    prefixLength: "u8",
  }),

  enumeration("Drop", "", {
    BorderGroup: [72, "Not of a group, a source or a link that is carried."],
    BorderHopLimit: [73, "Its hop limit does not let it cross a router."],
    BorderDhcp: [74, "DHCPv6 from outside the mesh, and not from a configured peer (RFC 7774 §4)."],
  }),

  enumeration("Notice", "", {
    SourceTableFull: [44, "A listener's source filter did not fit, so it gets every source. data: the group."],
    BorderStandby: [45, "Another gateway now connects the mesh to the uplink. data: its address."],
    BorderNotForwarded: [
      46,
      "A datagram had a link-local source or no hops left, and stayed in the mesh. data: its source.",
    ],
    BorderNotSeeded: [47, "A datagram was too long for the mesh, or its domain could not take it. data: the group."],
  }),
];
