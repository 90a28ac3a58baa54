/** Takes one lease of a server's message into the entry table. */
import { EntryKind, EntryState, LeaseType, Notice, Origin } from "../generated/boundary";
import { DHCP_EXTENSIONS } from "../limits";
import { MAX_LEASES } from "../limits/dhcp";
import { beginDraft, commit, draft, findDraft, insertDraft, remove, withdraw } from "../node/entries";
import { requestSave } from "../node/saved";
import { afterSeconds, SECOND } from "../node/time";
import { addressAt, MAC_SIZE, UNSPECIFIED } from "../wire/address";
import { addressOf, readU8, readU32 } from "../wire/bytes";
import { OptionCode } from "../wire/dhcpv6";
import { EXTRA_MACS_AT, IaFormat, isEthernetBlock, PREFIX_LENGTH_AT, readExcluded } from "../wire/dhcpv6-leases";
import { findOption, Option } from "../wire/options";
import { link, notifyAbout } from "./client";
import { countOf, giveBack, LEASES, Standing } from "./holdings";
import { isInWantedQuadrant, isSoundBlock, MAX_EXTRA_MACS } from "./mac";
import { isOutsidePreference } from "./preferred-prefix";

/** A server that counts a lifetime down in whole seconds has not shortened it. */
const ROUNDING_MS: u32 = 2 * SECOND;

export const enum Judgement {
  /** Skipped as if it were not there. */
  Invalid,
  Usable,
  /** Taken only to be released. */
  Unwanted,
  /** Taken only to be declined. */
  Unsound,
}

/** Describes the lease in the table's draft, and says what it is good for. */
export function draftLease(format: IaFormat, lease: Option): Judgement {
  const address = addressAt(lease.body, format.addressAt);
  if (DHCP_EXTENSIONS && format.type === LeaseType.Mac) return draftBlock(lease, addressOf(address));

  const isPrefix = format.type === LeaseType.Prefix;
  const length = isPrefix ? readU8(lease.body, PREFIX_LENGTH_AT) : 128;
  const origin = format.type === LeaseType.Temporary ? Origin.DhcpTemporary : Origin.Dhcp;
  beginDraft(isPrefix ? EntryKind.Prefix : EntryKind.Address, link, origin, address, length);
  if (length > 128 || !draft.address.network || address.isMulticast || address.isLinkLocal) return Judgement.Invalid;
  if (DHCP_EXTENSIONS && isPrefix) draftExcluded(lease.body + format.leaseSize, lease.end);
  return DHCP_EXTENSIONS && !isPrefix && isOutsidePreference(address) ? Judgement.Unwanted : Judgement.Usable;
}

function draftExcluded(start: usize, end: usize): void {
  const option = findOption(start, end, OptionCode.PrefixExclude);
  if (!option) return;
  draft.via.set(draft.address);
  draft.metric = readExcluded(option, draft.via, draft.prefixLength);
}

function draftBlock(lease: Option, first: usize): Judgement {
  if (!isEthernetBlock(lease)) return Judgement.Invalid;
  const extra = readU32(lease.body, EXTRA_MACS_AT);
  beginDraft(EntryKind.MacBlock, link, Origin.Dhcp, UNSPECIFIED, MAC_SIZE * 8);
  memory.copy(addressOf(draft.address), first, MAC_SIZE);
  draft.metric = min(extra, MAX_EXTRA_MACS);
  if (!isSoundBlock(first, extra)) return Judgement.Unsound;
  return isInWantedQuadrant(first) ? Judgement.Usable : Judgement.Unwanted;
}

/** Keeps the draft to name it in the Request. */
export function keepOffer(): void {
  if (!findDraft() && countOf(LEASES | Standing.Hint) < MAX_LEASES) insertDraft(null);
}

/** Adds, extends or ends the lease in the draft. What a restart must not get wrong is saved at once. */
export function takeLease(lease: Option, judgement: Judgement, preferredS: u32, validS: u32): void {
  const known = findDraft();
  if (!known && !validS) return;
  if (!known && countOf(LEASES | Standing.Held | Standing.ToRelease | Standing.ToDecline) >= MAX_LEASES) {
    notifyAbout(Notice.TooManyItems, lease);
    return;
  }
  if (!known || known.validUntil - ROUNDING_MS > afterSeconds(validS)) requestSave();
  if (known && !validS) {
    remove(known);
    return;
  }
  const entry = commit(preferredS, validS);
  if (!DHCP_EXTENSIONS || !entry || judgement === Judgement.Usable) return;
  link.notify(Notice.UnwantedLease);
  if (judgement === Judgement.Unwanted) giveBack(entry);
  else withdraw(entry, EntryState.Duplicate);
}
