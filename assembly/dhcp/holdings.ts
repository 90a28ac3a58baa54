/**
 * A client's entries in the shared table. A query is any number of LeaseType and Holding bits together with any number
 * of Standing bits, and matches the entries that have one of each.
 */
import { Entry, EntryKind, EntryState, LeaseType, Origin } from "../generated/boundary";
import { EntryFlag, firstEntry, nextEntry, remove, withdraw } from "../node/entries";
import { requestSave } from "../node/saved";
import { secondsUntil } from "../node/time";
import { client, link } from "./client";

export const ADDRESSES: u32 = LeaseType.Address | LeaseType.Temporary;
export const LEASES: u32 = ADDRESSES | LeaseType.Prefix | LeaseType.Mac;

/** What a Reply brings besides leases. */
export const enum Holding {
  Dns = 0x10,
  Route = 0x20,
  Router = 0x40,
}

export const CONFIGURATION: u32 = Holding.Dns | Holding.Route | Holding.Router;

export const enum Standing {
  Held = 0x100,
  /** Offered, or run out: it is named in Solicit and Request, and not used. */
  Hint = 0x200,
  ToDecline = 0x400,
  ToRelease = 0x800,
  /** Beside one of the above, from `mark` until the entry is committed again. */
  Marked = 0x1000,
}

const TO_RELEASE: u32 = EntryFlag.FirstOwn;

/** The LeaseType or Holding bit. */
export function sortOf(entry: Entry): u32 {
  if (entry.origin === <u32>Origin.RouterList) return Holding.Router;
  if (entry.origin === <u32>Origin.DhcpTemporary) return LeaseType.Temporary;
  if (entry.origin !== <u32>Origin.Dhcp) return 0;
  return load<u8>(SORT_BY_KIND + entry.kind - EntryKind.Address);
}

const SORT_BY_KIND = memory.data<u8>([
  <u8>LeaseType.Address,
  <u8>Holding.Route,
  <u8>Holding.Dns,
  <u8>LeaseType.Prefix,
  0,
  <u8>LeaseType.Mac,
]);

function standingOf(entry: Entry): u32 {
  const marked = entry.flags & EntryFlag.Stale ? Standing.Marked : 0;
  if (entry.state >= <u32>EntryState.Waiting) return marked | Standing.Held;
  if (entry.state === <u32>EntryState.Duplicate) return marked | Standing.ToDecline;
  return marked | (entry.flags & TO_RELEASE ? Standing.ToRelease : Standing.Hint);
}

export function firstMatch(query: u32): Entry | null {
  return nextMatch(query, null);
}

/** Removing during a walk is safe. */
export function nextMatch(query: u32, entry: Entry | null): Entry | null {
  for (entry = entry ? nextEntry(entry) : firstEntry(); entry; entry = nextEntry(entry)) {
    if (entry.link === link.index && sortOf(entry) & query && standingOf(entry) & query) break;
  }
  return entry;
}

/** What else the walk of `sortsOf` finds. */
let matchCount: u32 = 0;
let longestMatchS: u32 = 0;

/** The LeaseType and Holding bits of the query that something matches. */
export function sortsOf(query: u32): u32 {
  let sorts: u32 = 0;
  matchCount = 0;
  longestMatchS = 0;
  for (let entry = firstMatch(query); entry; entry = nextMatch(query, entry)) {
    sorts |= sortOf(entry);
    matchCount++;
    longestMatchS = max(longestMatchS, secondsUntil(entry.validUntil));
  }
  return sorts;
}

export function countOf(query: u32): u32 {
  sortsOf(query);
  return matchCount;
}

/** What is left of the lease that lasts longest. */
export function longestLifetimeS(): u32 {
  sortsOf(LEASES | Standing.Held);
  return longestMatchS;
}

/** The types of lease that the client has and keeps renewing. */
export function heldTypes(): u32 {
  return sortsOf(client.wanted | Standing.Held);
}

export function mark(query: u32): void {
  for (let entry = firstMatch(query); entry; entry = nextMatch(query, entry)) entry.flags |= EntryFlag.Stale;
}

export function removeAll(query: u32): void {
  for (let entry = firstMatch(query); entry; entry = nextMatch(query, entry)) remove(entry);
}

/** Stops using a lease, as must happen before its Release is sent (RFC 8415 §18.2.7). */
export function giveBack(entry: Entry): void {
  withdraw(entry, EntryState.Remembered);
  entry.flags = TO_RELEASE;
  requestSave();
}

export function giveBackAll(types: u32): void {
  for (let entry = firstMatch(types | Standing.Held); entry; entry = nextMatch(types | Standing.Held, entry))
    giveBack(entry);
}
