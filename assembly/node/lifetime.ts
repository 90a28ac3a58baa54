/** The life of an entry: waiting for carrier, tentative, preferred, deprecated, gone (RFC 4862 §5.5.4). */
import { Entry, EntryKind, EntryState, EventKind, Origin } from "../generated/boundary";
import { announce, EntryFlag, expire, firstEntry, install, isInstalled, linkOf, nextEntry, withdraw } from "./entries";
import { Link } from "./link";
import { isProbing, probeOf, sendProbe, startProbing, stopProbing } from "./probe";
import { isDue } from "./time";

export function tickEntries(): void {
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (entry.state === <u32>EntryState.Remembered) continue;
    if (isDue(entry.validUntil)) expire(entry);
    else if (entry.state === <u32>EntryState.Preferred) {
      if (isDue(entry.preferredUntil)) install(entry);
    } else if (linkOf(entry).isUp || entry.kind >= <u32>EntryKind.Prefix) advance(entry);
  }
}

function advance(entry: Entry): void {
  if (entry.state === <u32>EntryState.Waiting) activate(entry);
  if (entry.kind !== <u32>EntryKind.Address) return;
  if (entry.state === <u32>EntryState.Duplicate) {
    // No other address can take the place of these two, so they are tried again. A family deals with its own.
    if (entry.origin <= <u32>Origin.Manual && isDue(probeOf(entry).dueAt)) startProbing(entry, EntryState.Tentative);
  } else if (isProbing(entry) && isDue(probeOf(entry).dueAt)) {
    if (probeOf(entry).remaining) sendProbe(entry);
    else {
      if (entry.origin === <u32>Origin.LinkLocal) linkOf(entry).isMuted = false;
      stopProbing(entry);
      install(entry);
    }
  }
}

function activate(entry: Entry): void {
  if (entry.kind !== <u32>EntryKind.Address || !linkOf(entry).config.dadTransmits) install(entry);
  else probe(entry, (entry.flags & EntryFlag.Optimistic) !== 0);
}

function probe(entry: Entry, isOptimistic: bool): void {
  startProbing(entry, isOptimistic ? EntryState.Optimistic : EntryState.Tentative);
  if (isOptimistic) announce(entry, EventKind.EntrySet);
}

/**
 * Without carrier a link's routes and DNS servers are withdrawn, so that traffic moves to another uplink. Its addresses
 * stay, so that connections outlast a short outage, and are probed again when it is back (RFC 4862 §5.4).
 */
export function followCarrier(link: Link): void {
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (entry.link !== link.index || entry.kind >= <u32>EntryKind.Prefix) continue;
    if (entry.state < <u32>EntryState.Tentative) continue;
    if (entry.kind !== <u32>EntryKind.Address) withdraw(entry, EntryState.Waiting);
    else if (link.isUp) probe(entry, isInstalled(entry));
  }
}
