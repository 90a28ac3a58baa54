/** What the listeners on each LAN want of each group (RFC 3810 §7.2 to §7.4). Timers run out without a wake-up. */
import { BorderGroup, MAX_BORDER_GROUPS, MAX_LINKS, Notice } from "../generated/boundary";
import { MAX_SOURCE_RECORDS } from "../limits/border";
import { Link } from "../node/link";
import { now, SECOND } from "../node/time";
import { ADDRESS_SIZE, Address, addressAt } from "../wire/address";
import { RecordType } from "../wire/mld";
import { indexOf } from "./groups";

/** Two queries a second apart, and a second for the rounding of these timers. */
const LAST_LISTENER_QUERY_S: u32 = 3;

const EXCLUDING_TYPES: u32 = (1 << RecordType.IsExclude) | (1 << RecordType.ToExclude);
const BLOCKING_TYPES: u32 = (1 << RecordType.Block) | (1 << RecordType.ToExclude);

let mustAsk: bool = false;

function nowS(): u32 {
  return <u32>(now / SECOND);
}

/** One group on one link. Times are in seconds. */
@unmanaged
export class Membership {
  /** The filter timer. The mode is EXCLUDE while it runs. */
  excludeUntil: u32;
  versionOneUntil: u32;

  get isExclude(): bool {
    return this.excludeUntil > nowS();
  }
}

@unmanaged
class SourceRecord extends Address {
  membership: Membership | null;
  /** Once it has passed, the source is blocked in EXCLUDE mode and forgotten in INCLUDE mode. */
  wantedUntil: u32;

  get isWanted(): bool {
    return this.wantedUntil > nowS();
  }
}

const MEMBERSHIPS = memory.data(MAX_BORDER_GROUPS * MAX_LINKS * offsetof<Membership>(), 4);
const RECORDS = memory.data(MAX_SOURCE_RECORDS * offsetof<SourceRecord>(), 8);

function recordAt(index: u32): SourceRecord {
  return changetype<SourceRecord>(RECORDS + index * offsetof<SourceRecord>());
}

export function membershipOf(group: BorderGroup, link: Link): Membership {
  return changetype<Membership>(MEMBERSHIPS + (indexOf(group) * MAX_LINKS + link.index) * offsetof<Membership>());
}

/** With no membership, finds a free record. */
function findRecord(membership: Membership | null, source: Address): SourceRecord | null {
  for (let index: u32 = 0; index < MAX_SOURCE_RECORDS; index++) {
    const record = recordAt(index);
    if (record.membership === membership && (!membership || record.equals(source))) return record;
  }
  return null;
}

/** RFC 3810 §7.3. */
export function isWanted(membership: Membership, source: Address): bool {
  const record = findRecord(membership, source);
  return record ? record.isWanted : membership.isExclude;
}

/** Leaves a timer just long enough for the other listeners to answer a query. */
function lower(until: u32): u32 {
  const lowered = nowS() + LAST_LISTENER_QUERY_S;
  if (until <= lowered) return until;
  mustAsk = true;
  return lowered;
}

function isListed(source: Address, sources: usize, count: u32): bool {
  while (count--) if (addressAt(sources, count * ADDRESS_SIZE).equals(source)) return true;
  return false;
}

/**
 * The tables of RFC 3810 §7.4, with `listeningS` for MALI. Returns whether something is about to stop being forwarded,
 * so that the other listeners must be asked.
 */
export function applyRecord(
  group: BorderGroup,
  link: Link,
  type: u32,
  sources: usize,
  count: u32,
  listeningS: u32,
): bool {
  const membership = membershipOf(group, link);
  const wasExclude = membership.isExclude;
  const renewed = nowS() + listeningS;
  const excludes = (EXCLUDING_TYPES >> type) & 1;
  const blocks = (BLOCKING_TYPES >> type) & 1;
  const allows = !(excludes | blocks);
  mustAsk = false;

  // A version 1 listener cannot object to a block (RFC 3810 §8.3.2).
  if (blocks && membership.versionOneUntil > nowS()) count = 0;

  for (let index: u32 = 0; index < MAX_SOURCE_RECORDS; index++) {
    const record = recordAt(index);
    const owner = record.membership;
    if (owner && !record.isWanted && !owner.isExclude) record.membership = null;
    if (record.membership !== membership || isListed(record, sources, count)) continue;
    if (excludes) record.membership = null;
    if (type === <u32>RecordType.ToInclude) record.wantedUntil = lower(record.wantedUntil);
  }
  if (type === <u32>RecordType.ToInclude) membership.excludeUntil = lower(membership.excludeUntil);
  if (excludes) membership.excludeUntil = renewed;

  for (let index: u32 = 0; index < count; index++) {
    const source = addressAt(sources, index * ADDRESS_SIZE);
    let record = findRecord(membership, source);
    if (!record) {
      if (type === <u32>RecordType.Block && !wasExclude) continue;
      record = findRecord(null, source);
      if (!record) {
        if (allows) membership.excludeUntil = renewed;
        link.notifyAbout(Notice.SourceTableFull, group.address);
        continue;
      }
      record.set(source);
      record.membership = membership;
      record.wantedUntil = wasExclude ? renewed : 0;
    }
    if (allows) record.wantedUntil = renewed;
    if (blocks) record.wantedUntil = lower(record.wantedUntil);
  }
  return mustAsk;
}
