/** What every family of the core shares: limits, links, the entry table, events and stored formats. */
import { bytes, constant, type Definition, enumeration, struct } from "./dsl.ts";

export const MAX_LINKS = 4;
export const MAX_PACKET = 1500;

export const trickleParameters = struct("TrickleParameters", "The settings of one Trickle timer (RFC 6206 §4.1).", {
  iminMs: "u32",
  imaxMs: "u32",
  k: ["u16", "0 means no suppression."],
  expirations: "u16",
});

export const domainStatus = struct("DomainStatus", "An MPL domain and the parameters in force.", {
  address: "address",
  seedLifetimeMs: "u32",
  data: trickleParameters,
  control: trickleParameters,
  proactive: "u8",
  source: ["u8", "A ParameterSource."],
});

export const base: readonly Definition[] = [
  constant("INTERFACE_VERSION", "Changes only if a host written for an earlier module would misread this one.", 1),
  constant("MAX_LINKS", "Links are numbered from 0, in the order of the configuration.", MAX_LINKS),
  constant(
    "MAX_PACKET",
    "The most bytes that go in or out at once: a packet, a configuration, saved state.",
    MAX_PACKET,
  ),
  constant("UNKNOWN_DOWNTIME", "For restore(), from a host with no date: no finite lease is trusted.", 0xffffffff),
  constant("CONFIG_MAGIC", '"SGCF"', 0x46434753),
  constant("STATE_MAGIC", '"SGST"', 0x54534753),
  constant("STORED_VERSION", "Of configurations and saved state.", 1),

  enumeration("Feature", "The bits of features().", { DhcpExtensions: 1, Relay: 2, Autoconf: 4, Border: 8 }),

  enumeration("Result", "What configure() and restore() return. Nothing has changed unless it is Ok.", {
    Ok: 0,
    Damaged: [1, "Wrong magic, length or checksum."],
    NewerVersion: 2,
    OutOfOrder: [3, "The order is configure(), restore() if there is saved state, start(); once each."],
  }),

  struct("StoredHeader", "Starts a configuration or saved state. Sections follow, framed like DHCPv6 options.", {
    crc32: ["u32", "As in zlib, over every byte after this field."],
    magic: "u32",
    version: "u16",
    length: ["u16", "With this header."],
  }),

  enumeration("Section", "An unknown section is skipped, a short one is extended with zeros.", {
    Link: [0, "Configuration: a LinkConfig. The link's number is added to this code."],
    SavedAt: [8, "Saved state: the clock when it was written, as a time."],
    Entry: [9, "Saved state: an Entry. Repeats."],
  }),

  enumeration("Role", "", { Unused: 0, Uplink: 1, Mesh: 2, Lan: 3 }),

  struct("LinkConfig", "", {
    role: "u8",
    dadTransmits: ["u8", "0 turns duplicate address detection off."],
    latencyMs: "u16",
    metric: ["u16", "Hosts prefer the routes of the link with the lowest."],
  }),

  enumeration("EntryKind", "", {
    Address: [1, "address/prefixLength on the link. It makes nothing on-link: a Route does that."],
    Route: [2, "address/prefixLength through via, or on-link if via is ::. A default router is ::/0."],
    Dns: [3, "A recursive DNS server."],
    Prefix: [4, "A delegated prefix. via/metric is the prefix excluded from it (RFC 6603), if metric is not 0."],
    LanPrefix: [5, "A prefix carved for a downstream link and advertised there."],
    MacBlock: [6, "The MAC in the first six bytes of address, and metric more after it (RFC 8947)."],
  }),

  enumeration("Origin", "Entries from Dhcp on are saved.", {
    LinkLocal: 0,
    Manual: 1,
    Advertisement: [2, "A router advertisement: SLAAC addresses, routers, routes, DNS."],
    Temporary: [3, "A temporary SLAAC address (RFC 8981)."],
    Dhcp: [4, "IA_NA, IA_PD, IA_LL, DNS and route information."],
    DhcpTemporary: [5, "IA_TA."],
    RouterList: [6, "The default router list option."],
    Delegation: [7, "Derived from a delegated prefix."],
  }),

  enumeration("EntryState", "Hosts only ever hold entries from Optimistic on.", {
    Remembered: [0, "An expired lease or LAN prefix, kept as a hint or to be withdrawn."],
    Duplicate: 1,
    Waiting: [2, "For its link's carrier."],
    Tentative: 3,
    Optimistic: [4, "In use while duplicate detection runs (RFC 4429)."],
    Preferred: 5,
    Deprecated: 6,
  }),

  struct("Entry", "Its identity is kind, link, origin, prefixLength, tos, address and, for a Route, via.", {
    kind: "u8",
    link: "u8",
    origin: "u8",
    prefixLength: "u8",
    tos: "u8",
    state: "u8",
    preference: ["u8", "Of a Route; higher wins. RFC 4191's low, medium and high are 64, 128 and 192."],
    flags: ["u8", "The core's own."],
    address: "address",
    via: ["address", "In an Address entry, the core's own."],
    preferredUntil: "time",
    validUntil: "time",
    metric: ["u16", "Of a Route; lower wins."],
    mac: [bytes(6), "Of a Route's next hop, unless all zero. In an Address entry, the core's own."],
  }),

  enumeration("EventKind", "The first argument of event(kind, link, value, data, length). Hosts skip unknown kinds.", {
    EntrySet: [1, "data: an Entry to install or update."],
    EntryRemove: [2, "data: an Entry that was set before."],
    Join: [3, "data: a group to receive on the link. Joins and leaves are counted, and outlast carrier loss."],
    Leave: 4,
    GroupFilter: [5, "data: a group, then sources; value: a FilterMode. Replaces the link's filter for that group."],
    Mac: [6, "data: the six bytes that the link must use from now on."],
    Deliver: [7, "data: a multicast packet from the mesh, for local applications."],
    Save: [8, "data: state to store before anything else is sent, and to give to restore() at the next start."],
    Drop: [9, "value: the Drop for which the packet was refused."],
    Notice: [10, "value: a Notice; data: what its description says."],
    Client: [11, "value: the link's new ClientState; data: a ClientStatus."],
    Reply: [12, "data: the options of a Reply that the client took. They replace the link's earlier ones."],
    Suffix: [13, "data: the domain suffix in DNS wire format, or nothing if it is gone."],
    SearchList: [14, "data: the names of a DNSSL option; value: their lifetime in seconds."],
    LinkParameters: [15, "data: a LinkParameters."],
    Domain: [16, "value: a DomainState; data: a DomainStatus."],
    Stopped: [17, "stop() has finished: the core does nothing more."],
  }),

  enumeration("FilterMode", "RFC 3810 §2. Include with no source leaves the group.", { Include: 0, Exclude: 1 }),

  enumeration("ClientState", "", {
    Idle: 0,
    Soliciting: 1,
    Requesting: 3,
    Confirming: 4,
    Renewing: 5,
    Rebinding: 6,
    Bound: 7,
    Releasing: 8,
    Declining: 9,
    Informing: 11,
    Informed: 12,
  }),

  struct("ClientStatus", "", { renewAt: ["time", "T1, or when information is refreshed."], rebindAt: "time" }),

  struct("LinkParameters", "From a router advertisement. Zero leaves a value as it is.", {
    mtu: "u32",
    reachableMs: "u32",
    retransmitMs: "u32",
    hopLimit: "u8",
  }),

  enumeration("DomainState", "", { Left: 0, Active: 1, Suspended: 2 }),
  enumeration("ParameterSource", "", { Default: 0, Wildcard: 1, Specific: 2, Static: 3 }),
  trickleParameters,
  domainStatus,

  enumeration("Drop", "Why a packet was refused. Hosts keep a counter for each.", {
    None: 0,
    Truncated: [1, "Shorter than its headers say."],
    Oversized: 2,
    Foreign: [3, "Not IPv6, not to us, or of a protocol that the core does not handle."],
    BadChecksum: 4,
    Malformed: [5, "Its options or fields break the format."],
    LinkDown: [6, "The link is down or unknown, or the core is not running."],
    BadSource: 7,
    OffLink: [8, "Neighbour discovery or MPL control with a hop limit other than 255."],
    Fragment: [9, "The core reassembles nothing."],
    OwnProbe: [10, "Our own duplicate address probe came back (RFC 7527)."],
  }),

  enumeration("Notice", "Something that an operator should know. Hosts keep a counter for each.", {
    DuplicateAddress: [1, "data: the address."],
    EntryTableFull: [2, "The new entry was refused. data: its address."],
    OutputTooLong: [3, "A message did not fit one packet and was not sent."],
    StateTruncated: [4, "Some entries did not fit the saved state."],
  }),
];
