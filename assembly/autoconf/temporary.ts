/** Temporary addresses (RFC 8981). Each stable address stands for its prefix and that prefix's lifetimes. */
import { Entry, EntryKind, EntryState, Notice, Origin } from "../generated/boundary";
import { beginDraft, draft, firstEntry, nextEntry, remove } from "../node/entries";
import { Link } from "../node/link";
import { probeOf } from "../node/probe";
import { fillRandom, randomBelow } from "../node/random";
import { afterMs, isDue, now, SECOND } from "../node/time";
import { Address } from "../wire/address";
import { addressOf } from "../wire/bytes";
import { isFormedIn, stableOf } from "./addresses";
import { unreserved } from "./identifier";
import { learn, noLaterThan } from "./learn";
import { config, SUBNET_LENGTH } from "./state";

/** RFC 8981 §3.8. */
const TEMP_IDGEN_RETRIES: u32 = 3;
const REGEN_MARGIN_MS: u32 = 2000;

/** Shortens the draft's lifetimes to what is left to an address that was born at that second (RFC 8981 §3.4). */
export function limitTemporaryDraft(bornAtS: u32): void {
  const ageS = clockS() - bornAtS;
  draft.preferredUntil = noLaterThan(draft.preferredUntil, leftOf(config.temporaryPreferredS, ageS));
  draft.validUntil = noLaterThan(draft.validUntil, leftOf(config.temporaryValidS, ageS));
}

function clockS(): u32 {
  return <u32>(now / SECOND);
}

function leftOf(lifetimeS: u32, ageS: u32): u32 {
  return lifetimeS - min(ageS, lifetimeS);
}

/** Keeps one temporary address preferred for as long as the prefix is (RFC 8981 §3.5). */
export function tickTemporary(link: Link, entry: Entry): void {
  const stable = stableOf(entry);
  const advanceMs = regenAdvanceMs(link);
  // An address that is preferred no longer than this needs a successor, and is not worth making.
  const soon = afterMs(advanceMs);
  let coveredUntil: u64 = 0;
  for (let other = firstEntry(); other; other = nextEntry(other)) {
    if (other.origin !== <u32>Origin.Temporary || !isFormedIn(other, link, entry.address)) continue;
    if (other.state === <u32>EntryState.Duplicate) {
      remove(other);
      if (++stable.temporaryFailures > TEMP_IDGEN_RETRIES) {
        link.notifyAbout(Notice.TemporaryAddressesFailed, entry.address);
      }
    } else {
      coveredUntil = max(coveredUntil, other.preferredUntil);
      if (other.state === <u32>EntryState.Preferred && other.preferredUntil > soon) {
        stable.temporaryFailures = 0;
      }
    }
  }
  if (stable.lacksRoom || stable.temporaryFailures > TEMP_IDGEN_RETRIES) return;
  if (coveredUntil + SECOND > entry.preferredUntil || entry.preferredUntil <= soon) return;
  if (isDue(max<u64>(coveredUntil, advanceMs) - advanceMs)) stable.lacksRoom = !create(link, entry, soon);
}

/** REGEN_ADVANCE: time enough for every retry to pass duplicate detection. */
function regenAdvanceMs(link: Link): u32 {
  return REGEN_MARGIN_MS + TEMP_IDGEN_RETRIES * link.config.dadTransmits * max(link.retransmitMs, SECOND);
}

function create(link: Link, stable: Entry, soon: u64): bool {
  beginDraft(EntryKind.Address, link, Origin.Temporary, stable.address, SUBNET_LENGTH);
  fillRandom(addressOf(draft.address) + offsetof<Address>("identifier"), sizeof<u64>());
  draft.address.identifier = unreserved(draft.address.identifier);
  draft.flags = stable.flags;
  draft.preferredUntil = stable.preferredUntil;
  draft.validUntil = stable.validUntil;
  probeOf(draft).dueAt = probeOf(stable).dueAt;
  // DESYNC_FACTOR: the address is born that much older, so that nodes do not all change at once.
  probeOf(draft).spare = clockS() - randomBelow(config.maxDesyncS);
  limitTemporaryDraft(probeOf(draft).spare);
  return draft.preferredUntil > soon && learn();
}
