/** When state is saved, and how entries and deadlines cross a restart. Families put their own sections. */
import {
  Entry,
  EntryKind,
  EntryState,
  EventKind,
  MAX_LINKS,
  Notice,
  Origin,
  Role,
  Section,
  StoredHeader,
} from "../generated/boundary";
import { addressOf } from "../wire/bytes";
import { OPTION_HEADER_SIZE } from "../wire/options";
import { draft, findDraft, firstEntry, insertDraft, linkOf, nextEntry } from "./entries";
import { linkAt } from "./link";
import { begin, hasOverflowed, OUTPUT, putOption, roomLeft } from "./output";
import { probeOf } from "./probe";
import { copySection, FIRST_SECTION, findSection, loadSection, sealState } from "./stored";
import { NEVER, now, SECOND } from "./time";

const SAVED_AT = memory.data(sizeof<u64>(), 8);

export let isSaveWanted: bool = false;

/** What the clock that wrote the saved state would read now. */
let oldClock: u64 = 0;

/** The state is saved before this call into the module returns. It goes to flash: ask rarely. */
export function requestSave(): void {
  isSaveWanted = true;
}

export function beginSave(): void {
  isSaveWanted = false;
  begin(StoredHeader.SIZE);
  store<u64>(SAVED_AT, now);
  putOption(Section.SavedAt, SAVED_AT, sizeof<u64>());
}

export function finishSave(): void {
  // Leases first: routes and DNS servers come again with the next Reply.
  putEntries(false);
  putEntries(true);
  if (hasOverflowed) linkAt(0).notify(Notice.OutputTooLong);
  else linkAt(0).emit(EventKind.Save, 0, OUTPUT, sealState());
}

function putEntries(routesAndDns: bool): void {
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (entry.origin < <u32>Origin.Dhcp || entry.state === <u32>EntryState.Duplicate) continue;
    if (routesAndDns !== (entry.kind === <u32>EntryKind.Route || entry.kind === <u32>EntryKind.Dns)) continue;
    if (roomLeft() < OPTION_HEADER_SIZE + Entry.SIZE) linkOf(entry).notify(Notice.StateTruncated);
    else putOption(Section.Entry, addressOf(entry), Entry.SIZE);
  }
}

/** A deadline from the saved state, on today's clock. One that has passed comes back as `now`. */
export function restoredTime(deadline: u64): u64 {
  if (deadline === NEVER) return NEVER;
  return deadline > oldClock ? now + (deadline - oldClock) : now;
}

/** Entries that ran out while the gateway was off expire in the first tick, before the host hears of them. */
export function restoreEntries(downtimeS: u32): void {
  loadSection(Section.SavedAt, SAVED_AT, sizeof<u64>());
  oldClock = load<u64>(SAVED_AT) + <u64>downtimeS * SECOND;
  let section = findSection(Section.Entry, FIRST_SECTION);
  while (section) {
    if (copySection(section, addressOf(draft), Entry.SIZE) === Entry.SIZE) restoreDraft();
    section = findSection(Section.Entry, section.end);
  }
}

function restoreDraft(): void {
  if (!isDraftSound() || findDraft()) return;
  if (draft.state !== <u32>EntryState.Remembered) draft.state = EntryState.Waiting;
  if (draft.kind === <u32>EntryKind.Address) probeOf(draft).dueAt = 0;
  draft.preferredUntil = restoredTime(draft.preferredUntil);
  draft.validUntil = restoredTime(draft.validUntil);
  insertDraft(null);
}

/** The state may come from another configuration, or from a later release. */
function isDraftSound(): bool {
  if (draft.link >= MAX_LINKS || linkOf(draft).role === <u32>Role.Unused || draft.prefixLength > 128) return false;
  return (
    draft.kind - 1 < <u32>EntryKind.MacBlock && draft.origin - Origin.Dhcp <= <u32>(Origin.Delegation - Origin.Dhcp)
  );
}
