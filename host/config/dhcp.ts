import { type ClientConfig, DhcpConfig, DuidType, LeaseType, Section as SectionCode } from "../generated/boundary.ts";
import type { DhcpSettings } from "./dhcp-keys.ts";
import { quadrantsOf } from "./dhcp-quadrants.ts";
import { encodeTemplates } from "./dhcp-templates.ts";
import type { Section } from "./family.ts";

export { dhcpKeys, dhcpLinkKeys } from "./dhcp-keys.ts";

type LinkSettings = DhcpSettings["link"][number];

/** SOL_MAX_RT (RFC 8415 §7.6). A mesh comes up hop by hop, and could not wait that long at each. */
const MAX_RETRANSMIT_MS = 3_600_000;
const MESH_MAX_RETRANSMIT_MS = 20_000;

const seconds = (ms: number): number => Math.floor(ms / 1000);

/** Whether the core's relay serves the clients on this link. */
export function relaysFor({ relay }: Pick<DhcpSettings, "relay">, link: Pick<LinkSettings, "role" | "relay">): boolean {
  return link.role !== "uplink" && (link.relay ?? relay[link.role]);
}

function clientOf(settings: DhcpSettings, link: LinkSettings, index: number): ClientConfig {
  const { dhcp } = settings;
  const own = link.dhcp;
  const isUplink = link.role === "uplink";
  const isMeshNode = link.role === "mesh" && settings.link.every(({ role }) => role !== "uplink");
  const mode = own.mode ?? (isUplink || isMeshNode ? (dhcp.mode ?? "stateful") : "off");
  const leaseTypes =
    ((own.address ?? dhcp.address ?? true) ? LeaseType.Address : 0) |
    ((own.temporary_address ?? dhcp.temporary_address) ? LeaseType.Temporary : 0) |
    ((own.prefix ?? dhcp.prefix ?? isUplink) ? LeaseType.Prefix : 0) |
    ((own.mac ?? dhcp.mac) ? LeaseType.Mac : 0);
  const defaultMaxMs = link.role === "mesh" ? MESH_MAX_RETRANSMIT_MS : MAX_RETRANSMIT_MS;
  return {
    iaid: own.iaid ?? index + 1,
    maxRetransmitS: seconds(own.max_retransmit ?? dhcp.max_retransmit ?? defaultMaxMs),
    leaseTypes: mode === "stateful" ? leaseTypes : 0,
    isEnabled: Number(mode !== "off"),
    prefixLength: own.prefix_length ?? dhcp.prefix_length ?? 0,
    relays: Number(relaysFor(settings, link)),
  };
}

export function encodeDhcp(settings: DhcpSettings): Section[] {
  const { dhcp, codes } = settings;
  const clients = settings.link.map((link, index) => clientOf(settings, link, index));
  // A DUID must not be made from a MAC that the link is about to give up (RFC 8947 §4.2).
  const defaultDuid = clients.some(({ leaseTypes }) => leaseTypes & LeaseType.Mac) ? DuidType.Uuid : DuidType.LinkLayer;
  const config = DhcpConfig.encode({
    saveIntervalS: seconds(dhcp.save_interval),
    routeRetryS: seconds(dhcp.route_retry ?? 0),
    routerListCode: codes.default_router_list,
    routeInformationCode: codes.route_information,
    preferredPrefixCode: codes.preferred_prefix,
    domainSuffixCode: codes.domain_suffix,
    optionUnsupportedStatus: codes.option_unsupported,
    extraMacs: (dhcp.mac?.count ?? 1) - 1,
    duidType: typeof dhcp.duid === "number" ? dhcp.duid : defaultDuid,
    replacesOtherDuid: Number(dhcp.duid !== undefined),
    rapidCommit: Number(dhcp.rapid_commit && dhcp.preferred_prefixes.length === 0),
    acceptsReconfigure: Number(dhcp.reconfigure),
    releasesOtherAddresses: Number(dhcp.release_other_addresses),
    quadrants: quadrantsOf(dhcp.mac ?? {}).reduce((bits, { quadrant }) => bits | (1 << quadrant), 0),
    usesMac: Number(dhcp.mac?.use ?? !dhcp.mac?.policy?.endsWith("-vm")),
    startsOnRandomMac: Number(dhcp.mac?.temporary ?? dhcp.mac?.policy === "privacy"),
    clients,
  });
  return [
    { code: SectionCode.Dhcp, body: config },
    { code: SectionCode.DhcpTemplates, body: encodeTemplates(settings) },
  ];
}
