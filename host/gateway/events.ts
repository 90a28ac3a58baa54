/** What a Gateway reports. Links go by name. Lifetimes are whole seconds; Infinity, which JSON prints as null, is for ever. */
import type {
  ClientStateName,
  DomainStateName,
  LinkParameters,
  NoticeName,
  OriginName,
  ParameterSourceName,
  TrickleParameters,
} from "../generated/boundary.ts";
import type { Datagram } from "../net/packet.ts";

interface Lease {
  readonly link: string;
  readonly origin: OriginName;
  readonly validSeconds: number;
}

export interface AddressInfo extends Lease {
  readonly address: string;
  readonly prefixLength: number;
  readonly state: "optimistic" | "preferred" | "deprecated";
  readonly preferredSeconds: number;
}

export interface RouteInfo extends Lease {
  /** `::/0` for a default router. */
  readonly prefix: string;
  /** Absent for an on-link prefix. */
  readonly via?: string;
  /** Of the next hop. */
  readonly mac?: string;
  readonly preference: number;
  readonly metric: number;
  readonly tos: number;
}

export interface DnsInfo extends Lease {
  readonly address: string;
}

export interface PrefixInfo extends Lease {
  readonly prefix: string;
  readonly excluded?: string;
  readonly preferredSeconds: number;
}

export interface MacBlockInfo extends Lease {
  readonly mac: string;
  readonly count: number;
}

/** The kinds of thing that a host installs, by the name of their event. */
export interface EntryInfos {
  address: AddressInfo;
  route: RouteInfo;
  dns: DnsInfo;
  prefix: PrefixInfo;
  "lan-prefix": PrefixInfo;
  "mac-block": MacBlockInfo;
}

export type EntryEvent = {
  [Name in keyof EntryInfos]: { readonly event: Name; readonly action: "set" | "remove" } & EntryInfos[Name];
}[keyof EntryInfos];

export interface ClientInfo {
  readonly state: ClientStateName;
  readonly renewSeconds: number;
  readonly rebindSeconds: number;
}

export interface OptionsInfo {
  /** The server's DUID, in hexadecimal. */
  readonly serverId?: string;
  readonly search: readonly string[];
  /** Addresses and names. */
  readonly ntp: readonly string[];
  readonly fqdn?: string;
  /** Every top-level option of the Reply but the identifiers, the IAs and authentication. `data` is hexadecimal. */
  readonly raw: readonly { readonly code: number; readonly data: string }[];
}

export interface DomainInfo {
  readonly address: string;
  readonly state: DomainStateName;
  readonly source: ParameterSourceName;
  readonly proactive: boolean;
  readonly seedLifetimeMs: number;
  readonly data: TrickleParameters;
  readonly control: TrickleParameters;
}

export interface SavedState {
  readonly state: Uint8Array;
  /** When it was saved, in milliseconds since 1970. Without it no finite lease is used until the server confirms it. */
  readonly date?: number;
}

/** The ports and the payload are there if the packet is a UDP datagram. */
export interface Delivery extends Partial<Pick<Datagram, "sourcePort" | "destinationPort" | "payload">> {
  readonly source: string;
  readonly destination: string;
  readonly packet: Uint8Array;
}

type Named<Name extends string, Fields = unknown> = { readonly event: Name } & Readonly<Fields>;
type OnLink<Name extends string, Fields> = Named<Name, { link: string } & Fields>;

export type GatewayEvent =
  | EntryEvent
  | OnLink<"carrier", { up: boolean }>
  | OnLink<"client", ClientInfo>
  | OnLink<"options", OptionsInfo>
  | OnLink<"suffix", { suffix?: string }>
  | OnLink<"search", { domains: readonly string[]; validSeconds: number }>
  | OnLink<"link-parameters", LinkParameters>
  | OnLink<"mac", { mac: string }>
  | OnLink<"join", { group: string }>
  | OnLink<"leave", { group: string }>
  | OnLink<"filter", { group: string; mode: "include" | "exclude"; sources: readonly string[] }>
  | Named<"domain", DomainInfo>
  | Named<"deliver", Delivery>
  | Named<"save", SavedState>
  | Named<"state-rejected", { reason: string }>
  | Named<"drop", { link?: string; reason: string }>
  /** `detail` is an address, or text with its control characters escaped. */
  | Named<"notice", { link?: string; notice: NoticeName; detail?: string }>
  | Named<"stopped">;

export type EventName = GatewayEvent["event"];
export type EventNamed<Name extends EventName> = Extract<GatewayEvent, { event: Name }>;
