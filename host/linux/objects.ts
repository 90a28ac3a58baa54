/** What sixgate puts in the kernel, as plain data. A lifetime ends at a time on the gateway's clock, or at Infinity. */
import type { Prefix } from "../net/address.ts";

export interface KernelAddress {
  readonly type: "address";
  readonly device: number;
  readonly address: string;
  readonly length: number;
  readonly validUntil: number;
  readonly preferredUntil: number;
}

export interface KernelRoute {
  readonly type: "route";
  /** Undefined for an unreachable route. */
  readonly device?: number;
  readonly address: string;
  readonly length: number;
  readonly nextHop?: string;
  /** The address that sockets get unless they choose one. */
  readonly source?: string | undefined;
  readonly metric: number;
  readonly table: number;
  readonly validUntil: number;
}

export interface KernelNeighbour {
  readonly type: "neighbour";
  readonly device: number;
  readonly address: string;
  readonly mac: string;
}

/** Picks the table for packets that match all that is given. Without a table, they are refused. */
export interface KernelRule {
  readonly type: "rule";
  readonly priority: number;
  readonly tos?: number;
  readonly from?: Prefix;
  readonly to?: Prefix;
  readonly arrivingOn?: string;
  readonly udpPorts?: readonly [first: number, last: number];
  readonly table?: number;
  /** The table's answer counts only when its prefix is longer than this. */
  readonly longerThan?: number;
}

export type KernelObject = KernelAddress | KernelRoute | KernelNeighbour | KernelRule;

export const MAIN_TABLE = 254;
export const LOCAL_TABLE = 255;

/** Equal for two objects when installing one only changes the lifetimes of the other. */
export function identify(object: KernelObject): string {
  // The kernel cannot give a lifetime to a route that has none.
  const isPermanentRoute = object.type === "route" && object.validUntil === Number.POSITIVE_INFINITY;
  return JSON.stringify({ ...object, validUntil: isPermanentRoute, preferredUntil: undefined });
}

/** The protocol number on all that sixgate installs: `ip -6 route show proto 106`. No routing daemon is known to use it. */
export const MARK = 106;

const FOREVER = 0xffff_ffff;

/** A lifetime as the kernel takes it. */
export function secondsLeft(until: number, now: number, least: number): number {
  if (until === Number.POSITIVE_INFINITY) return FOREVER;
  return Math.min(Math.max(Math.ceil((until - now) / 1000), least), FOREVER - 1);
}
