/** Puts what advertisements say into the entry table, within their share of it. */
import { Entry, EntryKind, EntryState, Notice, Origin } from "../generated/boundary";
import {
  MAX_ADVERTISED_DNS,
  MAX_ADVERTISED_ENTRIES,
  MAX_ADVERTISED_ROUTES,
  MAX_ROUTERS,
  MAX_SLAAC_ADDRESSES,
  MAX_TEMPORARY_ADDRESSES,
} from "../limits/autoconf";
import { commitDraft, draft, findDraft, firstEntry, linkOf, nextEntry, remove } from "../node/entries";
import { Link } from "../node/link";
import { afterSeconds, now, SECOND } from "../node/time";

/** What is counted together. The three between these go by their EntryKind. */
const enum Share {
  Routers = 0,
  TemporaryAddresses = 4,
}

const LIMIT_BY_SHARE = memory.data<u8>([
  <u8>MAX_ROUTERS,
  <u8>MAX_SLAAC_ADDRESSES,
  <u8>MAX_ADVERTISED_ROUTES,
  <u8>MAX_ADVERTISED_DNS,
  <u8>MAX_TEMPORARY_ADDRESSES,
]);

/** Time for three solicitations and their answers. */
const DOUBT_S: u32 = 15;

export function isAdvertised(entry: Entry): bool {
  return entry.origin === <u32>Origin.Advertisement || entry.origin === <u32>Origin.Temporary;
}

/** The deadline, unless it is more than so many seconds away. */
export function noLaterThan(deadline: u64, seconds: u32): u64 {
  return min(deadline, afterSeconds(seconds));
}

/**
 * Carrier is back, perhaps on another network: what no router repeats soon is gone. DNS servers go at once, since one
 * network's may fill their share and leave no room for the next one's.
 */
export function doubtAdvertised(link: Link): void {
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (entry.link !== link.index || !isAdvertised(entry)) continue;
    entry.validUntil = noLaterThan(entry.validUntil, entry.kind === <u32>EntryKind.Dns ? 0 : DOUBT_S);
    entry.preferredUntil = noLaterThan(entry.preferredUntil, DOUBT_S);
  }
}

/** Commits the draft of a route or a DNS server. */
export function learnFor(lifetimeS: u32): void {
  draft.preferredUntil = draft.validUntil = afterSeconds(lifetimeS);
  learn();
}

/** Commits a draft whose lifetimes are set. Returns false if it found no room. */
export function learn(): bool {
  const known = findDraft();
  // Lifetimes come in whole seconds. However fast an advertisement repeats, the host hears of it once a second.
  if (known && known.preference === draft.preference && draft.validUntil - known.validUntil < SECOND) {
    if (draft.preferredUntil - known.preferredUntil < SECOND) return true;
  }
  if (known || draft.validUntil <= now || makeRoom()) return commitDraft() !== null;
  linkOf(draft).notifyAbout(Notice.AdvertisedTableFull, draft.prefixLength ? draft.address : draft.via);
  return false;
}

function shareOf(entry: Entry): u32 {
  if (!entry.prefixLength) return Share.Routers;
  return entry.origin === <u32>Origin.Temporary ? Share.TemporaryAddresses : entry.kind;
}

/**
 * Whether the draft fits. A deprecated address makes way for a temporary one, whose lot it is to be replaced, or where
 * renumbering has left no stable one preferred. Nothing else is ever pushed out.
 */
function makeRoom(): bool {
  const share = shareOf(draft);
  let total: u32 = 0;
  let alike: u32 = 0;
  let mayReplace = draft.preferredUntil > now;
  let oldest: Entry | null = null;
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (!isAdvertised(entry)) continue;
    total++;
    if (entry.link !== draft.link || shareOf(entry) !== share) continue;
    alike++;
    if (entry.state === <u32>EntryState.Deprecated) {
      if (!oldest || entry.validUntil < oldest.validUntil) oldest = entry;
    } else if (share !== <u32>Share.TemporaryAddresses) mayReplace = false;
  }
  if (alike < load<u8>(LIMIT_BY_SHARE + share) && total < MAX_ADVERTISED_ENTRIES) return true;
  if (!oldest || !mayReplace) return false;
  remove(oldest);
  return true;
}
