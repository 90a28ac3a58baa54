/** Gives a downstream link a /64 of every prefix (RFC 7084 L-2), and keeps those that are gone until hosts know. */
import { Entry, EntryKind, EntryState, Notice, Origin } from "../generated/boundary";
import { MAX_ENTRIES } from "../limits";
import { MAX_STALE_PREFIXES } from "../limits/autoconf";
import {
  beginDraft,
  commitDraft,
  draft,
  EntryFlag,
  expire,
  findDraft,
  firstEntry,
  install,
  isInstalled,
  linkOf,
  nextEntry,
  remove,
} from "../node/entries";
import { Link } from "../node/link";
import { requestSave } from "../node/saved";
import { afterSeconds, isDue } from "../node/time";
import { Address } from "../wire/address";
import { addressOf, readU32, writeU32 } from "../wire/bytes";
import { MEDIUM_PREFERENCE } from "../wire/router";
import { configOf, SUBNET_LENGTH, scratch, stateOf } from "./state";

/** No lifetime sent downstream is longer, so it is also how long a stale prefix is withdrawn (RFC 9096 §3.4, §3.5). */
export const ND_VALID_LIMIT_S: u32 = 5400;

/** In the flags of a Remembered LanPrefix: its `validUntil` is now the end of its withdrawal. */
const WITHDRAWING: u32 = EntryFlag.FirstOwn;

/** ::1, loaded little-endian. */
const ROUTER_IDENTIFIER: u64 = 1 << 56;

/** We may have been off for a whole withdrawal, so the first sweep starts each one over. */
let hasSwept: bool = false;

export function carve(link: Link): void {
  let trouble: u32 = 0;
  for (let prefix = firstEntry(); prefix; prefix = nextEntry(prefix)) {
    if (prefix.kind !== <u32>EntryKind.Prefix || !isInstalled(prefix)) continue;
    if (!findSubnet(prefix, configOf(link).subnet)) trouble = Notice.PrefixTooSmall;
    else if (
      !derive(EntryKind.LanPrefix, link, prefix) ||
      !derive(EntryKind.Route, link, prefix) ||
      !derive(EntryKind.Address, link, prefix)
    ) {
      trouble = Notice.EntryTableFull;
    }
  }
  if (trouble && trouble !== stateOf(link).trouble) link.notify(trouble);
  stateOf(link).trouble = trouble;
}

function networkNumberOf(address: Address): u64 {
  return ((<u64>readU32(address, 0)) << 32) | readU32(address, 4);
}

/** Puts that /64 of the prefix in `scratch`, if it has so many. An excluded prefix is stepped over (RFC 6603). */
function findSubnet(prefix: Entry, subnet: u32): bool {
  let network = networkNumberOf(prefix.address) + subnet;
  if (prefix.metric) {
    const excludedCount = (<u64>1) << (SUBNET_LENGTH - min(prefix.metric, SUBNET_LENGTH));
    if (network >= networkNumberOf(prefix.via)) network += excludedCount;
  }
  writeU32(addressOf(scratch), 0, <u32>(network >> 32));
  writeU32(addressOf(scratch), 4, <u32>network);
  scratch.identifier = 0;
  return prefix.prefixLength <= SUBNET_LENGTH && scratch.sharesPrefix(prefix.address, prefix.prefixLength);
}

/** Makes an entry for the subnet in `scratch` that lives as long as the prefix. False if the table is full. */
function derive(kind: EntryKind, link: Link, prefix: Entry): bool {
  beginDraft(kind, link, Origin.Delegation, scratch, SUBNET_LENGTH);
  draft.preferredUntil = prefix.preferredUntil;
  draft.validUntil = prefix.validUntil;
  if (kind === EntryKind.Address) draft.address.identifier = ROUTER_IDENTIFIER;
  else if (kind === EntryKind.Route) {
    draft.preference = MEDIUM_PREFERENCE;
    draft.preferredUntil = prefix.validUntil;
  } else {
    draft.via.set(prefix.address);
    draft.metric = prefix.prefixLength;
  }

  const known = findDraft();
  if (known && known.state !== <u32>EntryState.Remembered) {
    // Two uplinks may bring the same prefix. The first to come by decides.
    if (!(known.flags & EntryFlag.Stale)) return true;
    known.flags &= ~EntryFlag.Stale;
    if (known.validUntil === draft.validUntil && known.preferredUntil === draft.preferredUntil) return true;
  } else {
    if (!known && isTableFull()) return false;
    requestSave();
  }
  const entry = commitDraft();
  // An advertisement may go out in this very tick, and would show a /64 that is not installed as stale.
  if (entry && kind === EntryKind.LanPrefix && !isInstalled(entry)) install(entry);
  return true;
}

function isTableFull(): bool {
  let count: u32 = 0;
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) count++;
  return count === MAX_ENTRIES;
}

/**
 * Ends what `carve` did not take the Stale mark off, and marks the rest for the next tick. A stale prefix stays in the
 * saved state, so that a restart does not forget it.
 */
export function sweepDerived(): void {
  let staleCount: u32 = 0;
  let oldest: Entry | null = null;
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (entry.origin !== <u32>Origin.Delegation) continue;
    const flags = entry.flags;
    entry.flags = flags | EntryFlag.Stale;
    if (!(flags & EntryFlag.Stale)) continue;
    if (!(flags & WITHDRAWING) || !hasSwept) {
      expire(entry);
      entry.flags = WITHDRAWING | EntryFlag.Stale;
      entry.validUntil = afterSeconds(ND_VALID_LIMIT_S);
      requestSave();
    }
    if (entry.kind !== <u32>EntryKind.LanPrefix || isDue(entry.validUntil)) {
      remove(entry);
      requestSave();
    } else {
      staleCount++;
      if (!oldest || entry.validUntil < oldest.validUntil) oldest = entry;
    }
  }
  hasSwept = true;
  if (oldest && staleCount > MAX_STALE_PREFIXES) {
    linkOf(oldest).notifyAbout(Notice.EntryTableFull, oldest.address);
    remove(oldest);
  }
}
