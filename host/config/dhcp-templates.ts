/** Puts the options that never change into wire format, so that the core need only copy them. */
import { DHCP_TEMPLATES_SIZE, Template } from "../generated/boundary.ts";
import { addressBytes } from "../net/address.ts";
import { encodeName } from "../net/name.ts";
import { OptionCode } from "../wire/codes.ts";
import type { DhcpSettings } from "./dhcp-keys.ts";
import { type QuadrantChoice, quadrantsOf } from "./dhcp-quadrants.ts";
import { ConfigError } from "./load.ts";

/** The S and N flags (RFC 4704 §4.1). */
const FQDN_FLAGS = { server: 1, client: 0, none: 4 } as const;

const u16 = (value: number): number[] => [value >> 8, value & 0xff];
const option = (code: number, body: ArrayLike<number>): number[] => [
  ...u16(code),
  ...u16(body.length),
  ...Array.from(body),
];

function sharedOptions({ dhcp, codes }: DhcpSettings, ownCodes: readonly number[]): number[] {
  const requested = new Set([
    ...ownCodes,
    OptionCode.dnsServers,
    OptionCode.searchList,
    OptionCode.ntpServer,
    OptionCode.mplParameters,
    codes.default_router_list,
    codes.route_information,
    codes.domain_suffix,
    ...dhcp.request_options,
  ]);
  return [
    ...option(OptionCode.optionRequest, [...requested].flatMap(u16)),
    ...(dhcp.reconfigure ? option(OptionCode.reconfigureAccept, []) : []),
    ...dhcp.send_options.flatMap(({ code, data }) => option(code, data)),
  ];
}

function leaseOptions(settings: DhcpSettings): number[] {
  const { fqdn, fqdn_updates } = settings.dhcp;
  const codes = [OptionCode.solMaxRt, OptionCode.prefixExclude];
  if (fqdn === undefined) return sharedOptions(settings, codes);
  return [
    ...sharedOptions(settings, [...codes, OptionCode.fqdn]),
    ...option(OptionCode.fqdn, [FQDN_FLAGS[fqdn_updates], ...encodeName(fqdn, !fqdn.includes("."))]),
  ];
}

function quadrantOption(choice: QuadrantChoice): number[] {
  const pairs = quadrantsOf(choice).flatMap(({ quadrant, preference }) => [quadrant, preference]);
  return pairs.length > 0 ? option(OptionCode.slapQuadrant, pairs) : [];
}

export function encodeTemplates(settings: DhcpSettings): Uint8Array {
  const { dhcp, relay, link } = settings;
  const templates: (readonly [number, ArrayLike<number>])[] = [
    [Template.Duid, dhcp.duid instanceof Uint8Array ? dhcp.duid : []],
    [Template.LeaseOptions, leaseOptions(settings)],
    [Template.InformationOptions, sharedOptions(settings, [OptionCode.infMaxRt, OptionCode.informationRefreshTime])],
    [
      Template.PreferredPrefixes,
      dhcp.preferred_prefixes.flatMap(({ address, length }) => [
        length,
        ...addressBytes(address).subarray(0, Math.ceil(length / 8)),
      ]),
    ],
    [Template.MacOptions, quadrantOption(dhcp.mac ?? {})],
    [Template.RelayOptions, quadrantOption(relay)],
    [Template.RelayServers, relay.servers.flatMap((server) => [...addressBytes(server)])],
    ...link.map(
      ({ relay_link_address: address }, index) =>
        [Template.RelayLinkAddress + index, address === undefined ? [] : addressBytes(address)] as const,
    ),
  ];
  const bytes = templates.flatMap(([code, body]) => (body.length > 0 ? option(code, body) : []));
  if (bytes.length > DHCP_TEMPLATES_SIZE) {
    throw new ConfigError(
      `the DUID, name, options, prefixes and servers of [dhcp] and [relay] take ${bytes.length} bytes and the module has room for ${DHCP_TEMPLATES_SIZE}; shorten them`,
    );
  }
  return Uint8Array.from(bytes);
}
