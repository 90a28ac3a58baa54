/** The module's Entry records as the host's users see them. */
import {
  ENTRY_STATE_NAMES,
  type Entry,
  EntryKind,
  type EntryState,
  ORIGIN_NAMES,
  type Origin,
} from "../generated/boundary.ts";
import { addressBytes, UNSPECIFIED } from "../net/address.ts";
import { readMac } from "../net/mac.ts";
import type { AddressInfo, EntryEvent } from "./events.ts";

export function secondsUntil(deadline: number, now: number): number {
  return Math.max(0, Math.floor((deadline - now) / 1000));
}

export function identityOf(entry: Entry): string {
  const via = entry.kind === EntryKind.Route ? entry.via : "";
  return [entry.kind, entry.link, entry.origin, entry.prefixLength, entry.tos, entry.address, via].join(" ");
}

export function describeEntry(
  entry: Entry,
  action: EntryEvent["action"],
  link: string,
  now: number,
): EntryEvent | undefined {
  const { address, prefixLength, metric } = entry;
  const head = { action, link, origin: ORIGIN_NAMES[entry.origin as Origin] };
  const valid = { validSeconds: secondsUntil(entry.validUntil, now) };
  const lifetimes = { preferredSeconds: secondsUntil(entry.preferredUntil, now), ...valid };
  const prefix = `${address}/${prefixLength}`;
  switch (entry.kind) {
    case EntryKind.Address: {
      const state = ENTRY_STATE_NAMES[entry.state as EntryState] as AddressInfo["state"];
      return { event: "address", ...head, address, prefixLength, state, ...lifetimes };
    }
    case EntryKind.Route: {
      const via = entry.via === UNSPECIFIED ? {} : { via: entry.via };
      const mac = entry.mac.some((byte) => byte !== 0) ? { mac: readMac(entry.mac) } : {};
      return {
        event: "route",
        ...head,
        prefix,
        ...via,
        ...mac,
        preference: entry.preference,
        metric,
        tos: entry.tos,
        ...valid,
      };
    }
    case EntryKind.Dns:
      return { event: "dns", ...head, address, ...valid };
    case EntryKind.Prefix:
      return {
        event: "prefix",
        ...head,
        prefix,
        ...(metric ? { excluded: `${entry.via}/${metric}` } : {}),
        ...lifetimes,
      };
    case EntryKind.LanPrefix:
      return { event: "lan-prefix", ...head, prefix, ...lifetimes };
    case EntryKind.MacBlock:
      return { event: "mac-block", ...head, mac: readMac(addressBytes(address)), count: metric + 1, ...valid };
    default:
      return undefined;
  }
}
