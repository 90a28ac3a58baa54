/** What the configuration puts into the entry table for good. */
import { Entry, EntryKind, MAX_LINKS, Origin, Section } from "../generated/boundary";
import { beginDraft, commit, draft } from "../node/entries";
import { Link } from "../node/link";
import { copySection, FIRST_SECTION, findSection } from "../node/stored";
import { INFINITE } from "../node/time";
import { addressOf } from "../wire/bytes";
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
    copySection(section, addressOf(draft), Entry.SIZE);
    if (draft.link < MAX_LINKS) commit(INFINITE, INFINITE);
  }
}

/** Its random part is saved, so it is the same after every restart (RFC 7084 ULA-2). */
export function generateUla(link: Link): void {
  scratch.network = (load<u64>(secret().ulaId) << 8) | ULA_FIRST_BYTE;
  beginDraft(EntryKind.Prefix, link, Origin.Manual, scratch, ULA_LENGTH);
  commit(INFINITE, INFINITE);
}
