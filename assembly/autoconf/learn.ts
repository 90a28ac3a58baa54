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
import { afterSeconds, now, SECOND } from "../node/time";

export function isAdvertised(entry: Entry): bool {
  return entry.origin === <u32>Origin.Advertisement || entry.origin === <u32>Origin.Temporary;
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
  linkOf(draft).notifyAbout(Notice.AdvertisedTableFull, isRouter(draft) ? draft.via : draft.address);
  return false;
}

function isRouter(entry: Entry): bool {
  return entry.kind === <u32>EntryKind.Route && !entry.prefixLength;
}

/**
 * Whether the draft fits. A deprecated address makes way for a temporary one, whose lot it is to be replaced, or where
 * renumbering has left no stable one preferred. Nothing else is ever pushed out.
 */
function makeRoom(): bool {
  let total: u32 = 0;
  let alike: u32 = 0;
  let mayReplace = draft.preferredUntil > now;
  let oldest: Entry | null = null;
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (!isAdvertised(entry)) continue;
    total++;
    if (entry.link !== draft.link || entry.kind !== draft.kind || entry.origin !== draft.origin) continue;
    if (isRouter(entry) !== isRouter(draft)) continue;
    alike++;
    if (entry.state === <u32>EntryState.Deprecated) {
      if (!oldest || entry.validUntil < oldest.validUntil) oldest = entry;
    } else if (entry.origin !== <u32>Origin.Temporary) mayReplace = false;
  }
  if (alike < limitOfDraft() && total < MAX_ADVERTISED_ENTRIES) return true;
  if (!oldest || !mayReplace) return false;
  remove(oldest);
  return true;
}

function limitOfDraft(): u32 {
  if (draft.kind === <u32>EntryKind.Route) return draft.prefixLength ? MAX_ADVERTISED_ROUTES : MAX_ROUTERS;
  if (draft.kind === <u32>EntryKind.Dns) return MAX_ADVERTISED_DNS;
  return draft.origin === <u32>Origin.Temporary ? MAX_TEMPORARY_ADDRESSES : MAX_SLAAC_ADDRESSES;
}
