/**
 * DHCPv6 messages as plain objects. An option is a field, absent when the option is; one that may repeat is an array.
 * Addresses, prefixes and MACs are canonical text, DUIDs lower-case hex, and times seconds unless the name has a unit.
 */

export type MessageType =
  | "solicit"
  | "advertise"
  | "request"
  | "confirm"
  | "renew"
  | "rebind"
  | "reply"
  | "release"
  | "decline"
  | "reconfigure"
  | "information-request";

export type RelayType = "relay-forward" | "relay-reply";

export type StatusName =
  | "Success"
  | "UnspecFail"
  | "NoAddrsAvail"
  | "NoBinding"
  | "NotOnLink"
  | "UseMulticast"
  | "NoPrefixAvail"
  | "OptionUnsupported";

export interface Status {
  code: StatusName | number;
  message?: string;
}

export interface RawOption {
  code: number;
  data: Uint8Array;
}

export interface Container {
  /** Options that are unknown, misplaced, malformed or repeated against the rules. Encoded as they stand. */
  other?: RawOption[];
}

export interface IaAddress extends Container {
  address: string;
  preferred: number;
  valid: number;
  status?: Status;
}

export interface IaPrefix extends Container {
  prefix: string;
  preferred: number;
  valid: number;
  /** RFC 6603. */
  excluded?: string;
  status?: Status;
}

/** A block of link-layer addresses (RFC 8947 §11.2). */
export interface LinkLayerBlock extends Container {
  hardwareType: number;
  address: string;
  extraAddresses: number;
  valid: number;
  status?: Status;
}

export interface QuadrantPreference {
  quadrant: number;
  preference: number;
}

export interface PreferredPrefixes {
  prefixes: string[];
  status?: Status;
}

export interface IaTa extends Container {
  iaid: number;
  addresses?: IaAddress[];
  preferredPrefixes?: PreferredPrefixes;
  status?: Status;
}

export interface IaNa extends IaTa {
  t1: number;
  t2: number;
}

export interface IaPd extends Container {
  iaid: number;
  t1: number;
  t2: number;
  prefixes?: IaPrefix[];
  domainSuffix?: string;
  status?: Status;
}

export interface IaLl extends Container {
  iaid: number;
  t1: number;
  t2: number;
  blocks?: LinkLayerBlock[];
  quadrants?: QuadrantPreference[];
  status?: Status;
}

export interface Authentication {
  protocol: number;
  algorithm: number;
  replayMethod: number;
  replayCounter: bigint;
  information: Uint8Array;
}

export interface VendorClass {
  enterprise: number;
  classes: Uint8Array[];
}

export interface VendorOptions {
  enterprise: number;
  options: RawOption[];
}

/** RFC 4704 §4. */
export interface ClientFqdn {
  name: string;
  /** The name lacks the root label: the server is to complete it. */
  partial?: boolean;
  /** The S flag. */
  serverUpdates?: boolean;
  /** The O flag. */
  overridden?: boolean;
  /** The N flag. */
  noUpdates?: boolean;
}

/** One suboption of the NTP server option (RFC 5908 §4). */
export type TimeSource = { address: string } | { multicast: string } | { name: string } | RawOption;

export interface DefaultRouter {
  address: string;
  lifetime: number;
  mac?: string;
}

export interface Route {
  preference: number;
  tos: number;
  metric: number;
  prefix: string;
  /** `::` means on-link. */
  nextHop: string;
}

export interface MessageOptions extends Container {
  clientId?: string;
  serverId?: string;
  iaNa?: IaNa[];
  iaTa?: IaTa[];
  iaPd?: IaPd[];
  iaLl?: IaLl[];
  optionRequest?: number[];
  preference?: number;
  elapsedCentiseconds?: number;
  authentication?: Authentication;
  serverUnicast?: string;
  status?: Status;
  rapidCommit?: true;
  userClasses?: Uint8Array[];
  vendorClasses?: VendorClass[];
  vendorOptions?: VendorOptions[];
  reconfigureType?: MessageType | number;
  reconfigureAccept?: true;
  dnsServers?: string[];
  searchList?: string[];
  informationRefreshTime?: number;
  fqdn?: ClientFqdn;
  /** One inner array for each NTP server option. */
  ntpServers?: TimeSource[][];
  solMaxRt?: number;
  infMaxRt?: number;
  /** The body of each option 104. */
  mplParameters?: Uint8Array[];
  defaultRouters?: DefaultRouter[];
  routes?: Route[];
  domainSuffix?: string;
}

export interface Message extends MessageOptions {
  type: MessageType;
  transactionId: number;
}

export interface RelayMessage extends Container {
  type: RelayType;
  hopCount: number;
  linkAddress: string;
  peerAddress: string;
  message?: AnyMessage;
  interfaceId?: Uint8Array;
  quadrants?: QuadrantPreference[];
  /** RFC 6939. */
  clientLinkLayerAddress?: { hardwareType: number; address: string };
  /** RFC 8357: the UDP port of the relay below, or 0. */
  downstreamPort?: number;
  vendorOptions?: VendorOptions[];
}

export type AnyMessage = Message | RelayMessage;

export interface Problem {
  reason: string;
  /** The bytes cannot be read as their format says. Otherwise they can, but break a rule. */
  malformed: boolean;
}
