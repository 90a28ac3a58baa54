/**
 * The one table of everything that the host installs: addresses, routes, DNS servers, prefixes and MAC blocks.
 * Families fill it and watch it; lifetime.ts ages it.
 */
import { Entry, EntryKind, EntryState, EventKind, Notice, Origin } from "../generated/boundary";
import { MAX_ENTRIES } from "../limits";
import { Address } from "../wire/address";
import { addressOf, bytesEqual } from "../wire/bytes";
import { Link, linkAt } from "./link";
import { stopProbing } from "./probe";
import { afterSeconds, now, tickAgain } from "./time";

/** Bits of `Entry.flags`. Those from FirstOwn up belong to the family that made the entry. */
export const enum EntryFlag {
  /** Set in a draft: the address may be used while duplicate detection runs. */
  Optimistic = 1,
  /** Cleared by `commit`. Set it on a group of entries, commit the new ones, and remove those that still have it. */
  Stale = 2,
  FirstOwn = 4,
}

/** kind, link, origin, prefixLength and tos. */
const KEY_SIZE: u32 = 5;

const TABLE = memory.data(MAX_ENTRIES * Entry.SIZE, 8);

/** The entry being described: see `beginDraft`. */
export const draft = changetype<Entry>(memory.data(Entry.SIZE, 8));

/** Walks the entries in use: `for (let entry = firstEntry(); entry; entry = nextEntry(entry))`. Removing is safe. */
export function firstEntry(): Entry | null {
  return nextEntry(changetype<Entry>(TABLE - Entry.SIZE));
}

/** Never given null: the type only lets a loop use `continue`, after which the compiler forgets its test. */
export function nextEntry(entry: Entry | null): Entry | null {
  for (let at = addressOf(entry) + Entry.SIZE; at < TABLE + MAX_ENTRIES * Entry.SIZE; at += Entry.SIZE) {
    if (changetype<Entry>(at).kind) return changetype<Entry>(at);
  }
  return null;
}

export function linkOf(entry: Entry): Link {
  return linkAt(entry.link);
}

/** Whether the host has it. */
export function isInstalled(entry: Entry): bool {
  return entry.state >= <u32>EntryState.Optimistic;
}

/** Starts a draft with all else zero. Set its other fields, then `findDraft` or `commit`. */
export function beginDraft(kind: EntryKind, link: Link, origin: Origin, address: Address, prefixLength: u32): void {
  memory.fill(addressOf(draft), 0, Entry.SIZE);
  draft.kind = kind;
  draft.link = link.index;
  draft.origin = origin;
  draft.prefixLength = prefixLength;
  draft.address.set(address);
  draft.address.mask(kind === EntryKind.Route || kind === EntryKind.Prefix ? prefixLength : 128);
}

/** The entry with the draft's identity. */
export function findDraft(): Entry | null {
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (
      bytesEqual(addressOf(entry), addressOf(draft), KEY_SIZE) &&
      entry.address.equals(draft.address) &&
      (entry.kind !== <u32>EntryKind.Route || entry.via.equals(draft.via))
    ) {
      return entry;
    }
  }
  return null;
}

/**
 * Adds the draft, or updates the entry with its identity, with lifetimes in seconds. A valid lifetime of 0 ends the
 * entry. Returns null if there is no entry afterwards. A new one reaches the host in the next tick.
 */
export function commit(preferredS: u32, validS: u32): Entry | null {
  draft.preferredUntil = afterSeconds(preferredS);
  draft.validUntil = afterSeconds(validS);
  return commitDraft();
}

/** Like `commit`, for a draft whose `preferredUntil` and `validUntil` are set. */
export function commitDraft(): Entry | null {
  const known = findDraft();
  tickAgain();
  if (draft.validUntil <= now) {
    if (known) expire(known);
    return null;
  }
  if (!known || known.state === <u32>EntryState.Remembered) {
    draft.state = EntryState.Waiting;
    return insertDraft(known);
  }
  draft.state = known.state;
  draft.flags = known.flags & ~EntryFlag.Stale;
  if (known.kind === <u32>EntryKind.Address) {
    known.flags = draft.flags;
    known.preferredUntil = draft.preferredUntil;
    known.validUntil = draft.validUntil;
  } else insertDraft(known);
  if (known.state >= <u32>EntryState.Preferred) install(known);
  else if (isInstalled(known)) announce(known, EventKind.EntrySet);
  return known;
}

/** Copies the draft over `slot`, or into a free one. */
export function insertDraft(slot: Entry | null): Entry | null {
  for (let at = TABLE; !slot && at < TABLE + MAX_ENTRIES * Entry.SIZE; at += Entry.SIZE) {
    if (!changetype<Entry>(at).kind) slot = changetype<Entry>(at);
  }
  if (slot) memory.copy(addressOf(slot), addressOf(draft), Entry.SIZE);
  else linkOf(draft).notifyAbout(Notice.EntryTableFull, draft.address);
  return slot;
}

/** Gives the entry to the host, as preferred or as deprecated. */
export function install(entry: Entry): void {
  entry.state = entry.preferredUntil > now ? EntryState.Preferred : EntryState.Deprecated;
  announce(entry, EventKind.EntrySet);
}

/** Takes the entry away from the host, but keeps it in the table in `state`. */
export function withdraw(entry: Entry, state: EntryState): void {
  if (isInstalled(entry)) announce(entry, EventKind.EntryRemove);
  stopProbing(entry);
  entry.state = state;
  tickAgain();
}

export function remove(entry: Entry): void {
  withdraw(entry, EntryState.Remembered);
  entry.kind = 0;
}

/** Delegated and carved prefixes and leased addresses and MACs stay as Remembered until their family removes them. */
export function expire(entry: Entry): void {
  const isLease = entry.kind === <u32>EntryKind.Address && entry.origin === <u32>Origin.Dhcp;
  if (isLease || entry.kind >= <u32>EntryKind.Prefix) withdraw(entry, EntryState.Remembered);
  else remove(entry);
}

export function announce(entry: Entry, kind: EventKind): void {
  linkOf(entry).emit(kind, 0, addressOf(entry), Entry.SIZE);
  tickAgain();
}

/** The Address entry, in any state from Tentative on, that has this address. A link-local one must be on `link`. */
export function findAddress(link: Link, address: Address): Entry | null {
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (entry.kind !== <u32>EntryKind.Address || entry.state < <u32>EntryState.Tentative) continue;
    if (entry.address.equals(address) && (entry.link === link.index || !address.isLinkLocal)) return entry;
  }
  return null;
}

/** An address beyond link scope that is in use on the link: a preferred one if there is any. */
export function globalAddressOf(link: Link): Address | null {
  let found: Address | null = null;
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (entry.kind !== <u32>EntryKind.Address || entry.link !== link.index) continue;
    if (!isInstalled(entry) || entry.address.isLinkLocal) continue;
    found = entry.address;
    if (entry.state === <u32>EntryState.Preferred) break;
  }
  return found;
}
