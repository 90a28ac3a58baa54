import type { Reservation } from "../config/server-keys.ts";
import type { Range } from "../config/server-values.ts";
import { formatPrefix } from "../net/address.ts";
import { rangeOf } from "./resource.ts";
import type { LeaseKind, Resource } from "./types.ts";

interface Reserved extends Range {
  readonly resource: Resource;
  /** The leases that overlap it: its owner's, or those of others from before it was reserved. */
  holders: number;
}

export function reservedResource(reservation: Reservation | undefined, kind: LeaseKind): Resource | undefined {
  if (kind === "address" && reservation?.address) return { kind, value: reservation.address };
  if (kind === "prefix" && reservation?.prefix) return { kind, value: formatPrefix(reservation.prefix) };
  if (kind === "mac" && reservation?.assigned_mac) return { kind, value: reservation.assigned_mac, count: 1 };
  return undefined;
}

/** The reservations by client, and what they set aside. */
export class Reservations {
  readonly #byDuid = new Map<string | undefined, Reservation>();
  readonly #byMac = new Map<string | undefined, Reservation>();
  readonly #names = new Set<string>();
  readonly #byValue = new Map<string, Reserved>();
  /** In order, and none overlaps another. As numbers, MACs lie below every address that can be leased. */
  readonly #sorted: Reserved[];

  constructor(reservations: readonly Reservation[]) {
    for (const reservation of reservations) {
      if (reservation.duid) this.#byDuid.set(reservation.duid, reservation);
      if (reservation.mac) this.#byMac.set(reservation.mac, reservation);
      if (reservation.name) this.#names.add(reservation.name);
      for (const kind of ["address", "prefix", "mac"] as const) {
        const resource = reservedResource(reservation, kind);
        if (resource) this.#byValue.set(resource.value, { ...rangeOf(resource), resource, holders: 0 });
      }
    }
    this.#sorted = [...this.#byValue.values()].sort((a, b) => Number(a.first - b.first));
  }

  get resources(): Resource[] {
    return this.#sorted.map(({ resource }) => resource);
  }

  of(duid: string | undefined, mac: string | undefined): Reservation | undefined {
    return this.#byDuid.get(duid) ?? this.#byMac.get(mac);
  }

  has(value: string): boolean {
    return this.#byValue.has(value);
  }

  hasName(name: string): boolean {
    return this.#names.has(name);
  }

  isFree(value: string): boolean {
    return this.#byValue.get(value)?.holders === 0;
  }

  /** Counts one holder of `range` more, or one less. */
  mark(range: Range, change: 1 | -1): void {
    const sorted = this.#sorted;
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((sorted[middle] as Reserved).last < range.first) low = middle + 1;
      else high = middle;
    }
    for (let next = sorted[low]; next && next.first <= range.last; next = sorted[++low]) next.holders += change;
  }
}
