import type { MessageType } from "../wire/index.ts";

/** The other end of an exchange: a client, or the relay next to the server. */
export interface Peer {
  /** The name of the interface that it is heard on. */
  readonly interface: string;
  readonly address: string;
  readonly port: number;
  /** The address that it sent to, often the multicast group. */
  readonly localAddress: string;
}

export type LeaseKind = "address" | "temporary" | "prefix" | "mac";

/** What a lease is of. */
export interface Resource {
  readonly kind: LeaseKind;
  /** An address, a prefix with its length, or the first MAC of a block. */
  readonly value: string;
  /** The size of a block of MACs. */
  readonly count?: number;
}

export interface Lease extends Resource {
  readonly iaid: number;
  /** On the server's clock, in milliseconds. Infinity for never. */
  readonly expires: number;
}

/** One relay on the way to a client, as much of it as an answer needs. */
export interface RelayStep {
  readonly hopCount: number;
  readonly linkAddress: string;
  readonly peerAddress: string;
  /** Hex. */
  readonly interfaceId?: string;
  readonly downstreamPort?: number;
}

/** How a client was last reached. The first relay is the one next to the server. */
export interface Path {
  readonly peer: Peer;
  readonly relays: readonly RelayStep[];
  /** The client's MAC, where its DUID or its relay tells it. */
  readonly mac?: string;
}

/** All that the server keeps about one client. A record is replaced whole, never changed. */
export interface Client {
  /** Hex. A declined address is held back by a record of its own, under `declined:` and the address. */
  readonly duid: string;
  readonly leases: readonly Lease[];
  readonly path?: Path;
  /** Hex. Present if the client accepts Reconfigure. */
  readonly reconfigureKey?: string;
  /** A digest of the settings that the client was last given. */
  readonly settings?: string;
  /** When to forget a client that has no lease. */
  readonly forgetAt?: number;
  /** The name under which its addresses belong in the DNS. */
  readonly name?: string;
}

export type LeaseAction = "assigned" | "renewed" | "released" | "declined" | "withdrawn" | "expired";

export type DropReason =
  | "overload"
  | "oversized"
  | "malformed"
  | "not-for-a-server"
  | "unicast"
  | "client-id-missing"
  | "server-id-missing"
  | "server-id-unexpected"
  | "other-server"
  | "ia-unexpected"
  | "ia-repeated"
  | "too-many-ias"
  | "unknown-link"
  | "nothing-to-confirm";

export type ServerEvent =
  | ({ event: "lease"; action: LeaseAction; duid: string; iaid: number; name?: string } & Resource)
  | { event: "exhausted"; kind: LeaseKind; duid: string; reason: string }
  | { event: "reconfigure"; outcome: "sent" | "answered" | "unanswered"; duid: string }
  | { event: "drop"; reason: DropReason; from: string; detail?: string };

export type CounterName = `${"received" | "sent"}.${MessageType}` | `${ServerEvent["event"]}.${string}`;
