/** What the configuration puts into the entry table for good. */
import { EntryKind, MAX_LINKS, ManualEntry, Origin, Section } from "../generated/boundary";
import { beginDraft, commit, draft } from "../node/entries";
import { Link, linkAt } from "../node/link";
import { FIRST_SECTION, findSection } from "../node/stored";
import { INFINITE } from "../node/time";
import { MEDIUM_PREFERENCE } from "../wire/router";
import { secret } from "./secret";
import { scratch } from "./state";

/** fd00::/8 and 40 random bits (RFC 4193 §3.1). */
const ULA_FIRST_BYTE: u64 = 0xfd;
const ULA_LENGTH: u32 = 48;

export function loadManualEntries(): void {
  for (let from = FIRST_SECTION; ; ) {
    const section = findSection(Section.ManualEntry, from);
    if (!section) return;
    from = section.end;
    const manual = changetype<ManualEntry>(section.body);
    if (section.length < ManualEntry.SIZE || manual.link >= MAX_LINKS || manual.prefixLength > 128) continue;
    if (manual.kind - 1 >= <u32>EntryKind.Prefix) continue;
    beginDraft(manual.kind, linkAt(manual.link), Origin.Manual, manual.address, manual.prefixLength);
    if (manual.kind === <u32>EntryKind.Route) {
      draft.via.set(manual.via);
      draft.preference = MEDIUM_PREFERENCE;
    }
    commit(INFINITE, INFINITE);
  }
}

/** Its random part is saved, so it is the same after every restart (RFC 7084 ULA-2). */
export function generateUla(link: Link): void {
  scratch.network = (load<u64>(secret().ulaId) << 8) | ULA_FIRST_BYTE;
  beginDraft(EntryKind.Prefix, link, Origin.Manual, scratch, ULA_LENGTH);
  commit(INFINITE, INFINITE);
}
