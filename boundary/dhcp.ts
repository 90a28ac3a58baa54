/** The DHCPv6 client and relay. This family's numbers: Drop 16 to 39, Notice 5 to 19, Section 16 to 23. */
import { MAX_LINKS } from "./base.ts";
import { array, bytes, constant, type Definition, enumeration, struct } from "./dsl.ts";

const clientConfig = struct("ClientConfig", "What one link's client asks for. ", {
  iaid: "u32",
  maxRetransmitS: ["u32", "SOL_MAX_RT and INF_MAX_RT until a server sets them, and a cap on every other MRT."],
  leaseTypes: ["u8", "LeaseType bits."],
  isEnabled: ["u8", "With no lease to ask for, the client sends Information-request."],
  prefixLength: ["u8", "The hint, or 0."],
  relays: ["u8", "The relay serves this link's clients."],
});

export const dhcp: readonly Definition[] = [
  constant("DHCP_TEMPLATES_SIZE", "The most bytes in the DhcpTemplates section.", 400),
  constant("MAX_DUID_SIZE", "With its type (RFC 8415 §11.1).", 130),

  enumeration("Section", "", {
    Dhcp: [16, "Configuration: a DhcpConfig."],
    DhcpTemplates: [17, "Configuration: byte strings, each framed as an option whose code is a Template."],
    Duid: [18, "Saved state: the DUID that the core made."],
    Server: [20, "Saved state: a SavedServer, cut off after its DUID. The link's number is added to this code."],
  }),

  enumeration("LeaseType", "The kinds of identity association, as bits.", {
    Address: [1, "IA_NA"],
    Temporary: [2, "IA_TA"],
    Prefix: [4, "IA_PD"],
    Mac: [8, "IA_LL"],
  }),

  enumeration("DuidType", "RFC 8415 §11.1.", { LinkLayerTime: 1, Enterprise: 2, LinkLayer: 3, Uuid: 4 }),

  enumeration("Template", "What the host has put in wire format, so that the core need only copy it.", {
    Duid: [1, "The DUID, if it is configured."],
    LeaseOptions: [2, "Whole options for Solicit, Request, Renew and Rebind."],
    InformationOptions: [3, "Whole options for Information-request."],
    PreferredPrefixes: [4, "The body of the client preferred prefix option."],
    MacOptions: [5, "Whole options for the IA_LL."],
    RelayOptions: [6, "Whole options for Relay-forward."],
    RelayServers: [7, "The addresses that the relay sends to on an uplink."],
    RelayLinkAddress: [8, "The link-address field for a link's clients. The link's number is added to this code."],
  }),

  clientConfig,

  struct("DhcpConfig", "", {
    saveIntervalS: ["u32", "A renewal that only extends lifetimes is saved at most this often."],
    routeRetryS: ["u32", "Ask again after this long when a Reply has no route information. 0: wait for T1."],
    routerListCode: "u16",
    routeInformationCode: "u16",
    preferredPrefixCode: "u16",
    domainSuffixCode: "u16",
    optionUnsupportedStatus: "u16",
    extraMacs: ["u16", "The size of the MAC block to ask for, less one."],
    duidType: ["u8", "The DuidType to make when none is configured or saved."],
    replacesOtherDuid: ["u8", "A saved DUID of another type is not used."],
    rapidCommit: "u8",
    acceptsReconfigure: "u8",
    releasesOtherAddresses: ["u8", "Those outside the preferred prefixes."],
    quadrants: ["u8", "A bit for each wanted SLAP quadrant, by its identifier. 0: any MAC will do."],
    usesMac: ["u8", "The link takes the first MAC of its block."],
    startsOnRandomMac: "u8",
    clients: array(clientConfig, MAX_LINKS),
  }),

  struct("SavedServer", "The server that a link's client deals with.", {
    replayCounter: [bytes(8), "The highest seen with this key, big-endian."],
    key: [bytes(16), "The reconfigure key."],
    hasKey: "u8",
    duidLength: "u8",
    duid: bytes(130),
  }),

  enumeration("Drop", "", {
    UnexpectedMessage: [16, "A DHCPv6 message of a type, or at a time, that has no meaning here."],
    WrongTransaction: 17,
    WrongClient: [18, "No Client Identifier, or another client's."],
    WrongServer: [19, "No Server Identifier, or not the server that was addressed."],
    Unauthenticated: [20, "A Reconfigure without the right digest, or to a client that has no key."],
    Replayed: [21, "A Reconfigure whose counter is not above the last one."],
    NoRelayPath: [22, "The relay knows no way to a server, or none back to the client."],
    RelayHopLimit: 23,
    RelayEcho: [24, "The relay has passed this message on already, or would send it back where it came from."],
    RelayRateLimit: 25,
  }),

  enumeration("Notice", "", {
    ServerStatus: [5, "A status other than Success. data: the code, big-endian, then the server's text, unchecked."],
    NothingOffered: [6, "An answer to Solicit or Request held no usable lease."],
    InvalidLease: [7, "An IA or a lease was skipped for its times or its address."],
    InvalidOption: [8, "An option, or one item in it, was ignored. data: the option's code, big-endian."],
    TooManyItems: [9, "A Reply had more leases, routers, routes or DNS servers than are kept. data: as InvalidOption."],
    Reconfigured: [10, "An authentic Reconfigure came."],
    UnwantedLease: [11, "A MAC outside the wanted quadrants, or an address outside the preferred prefixes, goes back."],
    RelayLoop: [12, "The way to the server led back to this relay, which now looks for another."],
  }),
];
