import type { MessageType, RelayType, StatusName } from "./types.ts";

export const CLIENT_PORT = 546;
export const SERVER_PORT = 547;
export const ALL_RELAYS_AND_SERVERS = "ff02::1:2";
export const ALL_SERVERS = "ff05::1:3";
/** RFC 8415 §7.7. */
export const INFINITY = 0xffff_ffff;
export const RELAY_HEADER_BYTES = 34;
export const OPTION_HEADER_BYTES = 4;
export const HARDWARE_ETHERNET = 1;
export const HARDWARE_IEEE_802 = 6;

export const MESSAGE_TYPES = {
  solicit: 1,
  advertise: 2,
  request: 3,
  confirm: 4,
  renew: 5,
  rebind: 6,
  reply: 7,
  release: 8,
  decline: 9,
  reconfigure: 10,
  "information-request": 11,
} as const satisfies Record<MessageType, number>;

export const RELAY_TYPES = { "relay-forward": 12, "relay-reply": 13 } as const satisfies Record<RelayType, number>;

export const STATUS_CODES = {
  Success: 0,
  UnspecFail: 1,
  NoAddrsAvail: 2,
  NoBinding: 3,
  NotOnLink: 4,
  UseMulticast: 5,
  NoPrefixAvail: 6,
} as const satisfies Partial<Record<StatusName, number>>;

export const OptionCode = {
  clientId: 1,
  serverId: 2,
  iaNa: 3,
  iaTa: 4,
  iaAddress: 5,
  optionRequest: 6,
  preference: 7,
  elapsedTime: 8,
  relayMessage: 9,
  authentication: 11,
  serverUnicast: 12,
  status: 13,
  rapidCommit: 14,
  userClass: 15,
  vendorClass: 16,
  vendorOptions: 17,
  interfaceId: 18,
  reconfigureMessage: 19,
  reconfigureAccept: 20,
  dnsServers: 23,
  searchList: 24,
  iaPd: 25,
  iaPrefix: 26,
  informationRefreshTime: 32,
  fqdn: 39,
  ntpServer: 56,
  prefixExclude: 67,
  clientLinkLayerAddress: 79,
  solMaxRt: 82,
  infMaxRt: 83,
  mplParameters: 104,
  relayPort: 135,
  iaLl: 138,
  linkLayerAddress: 139,
  slapQuadrant: 140,
} as const;

/** RFC 8948 §4.1, in the order of their identifiers. */
export const QUADRANTS = ["aai", "eli", "reserved", "sai"] as const;
export type Quadrant = (typeof QUADRANTS)[number];

/** The numbers that IANA never assigned. Both ends must agree on them. */
export interface DraftCodes {
  defaultRouters: number;
  routes: number;
  preferredPrefix: number;
  domainSuffix: number;
  /** A status code, not an option code. */
  optionUnsupported: number;
}

export const DEFAULT_DRAFT_CODES: Readonly<DraftCodes> = {
  defaultRouters: 65001,
  routes: 65002,
  preferredPrefix: 65003,
  domainSuffix: 65004,
  optionUnsupported: 65001,
};

/** The name that has `code` in a table of names and codes. */
export function nameOf<Name extends string>(table: Readonly<Record<Name, number>>, code: number): Name | undefined {
  for (const name in table) if (table[name] === code) return name;
  return undefined;
}
