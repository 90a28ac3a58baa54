/** The groups that cross the border, and the addresses that follow the delegated prefix. */
import {
  BorderGroup,
  Entry,
  EntryKind,
  EntryState,
  EventKind,
  FilterMode,
  MAX_BORDER_GROUPS,
  MAX_LINKS,
  Origin,
  PATH_BITS_PER_ROLE,
  Role,
  Section,
} from "../generated/boundary";
import { firstEntry, nextEntry } from "../node/entries";
import { linkAt } from "../node/link";
import { loadSection } from "../node/stored";
import { ADDRESS_SIZE, Address, Scope } from "../wire/address";
import { addressOf, readU8, writeU8 } from "../wire/bytes";
import { ALL_MLD_ROUTERS } from "../wire/mld";

/** Where a unicast-prefix-based address holds the prefix, and how much of one fits (RFC 3306 §4). */
const LENGTH_OFFSET: u32 = 3;
const PREFIX_OFFSET: u32 = 4;
const MAX_PREFIX_LENGTH: u32 = 64;

const GROUPS = memory.data(MAX_BORDER_GROUPS * BorderGroup.SIZE, 8);

export let groupCount: u32 = 0;

export function loadGroups(): void {
  groupCount = loadSection(Section.BorderGroups, GROUPS, MAX_BORDER_GROUPS * BorderGroup.SIZE) / BorderGroup.SIZE;
}

export function groupAt(index: u32): BorderGroup {
  return changetype<BorderGroup>(GROUPS + index * BorderGroup.SIZE);
}

export function indexOf(group: BorderGroup): u32 {
  return <u32>(addressOf(group) - GROUPS) / BorderGroup.SIZE;
}

export function hasPath(group: BorderGroup, from: u32, to: u32): bool {
  return ((group.paths >> (from * PATH_BITS_PER_ROLE + to)) & 1) !== 0;
}

/** A derived group has no address while there is no prefix. */
function hasAddress(group: BorderGroup): bool {
  return !group.isDerived || readU8(group.address, LENGTH_OFFSET) !== 0;
}

/** Whatever the configuration says, realm-local traffic never leaves or enters the mesh (RFC 7346 §3). */
export function findGroup(address: Address): BorderGroup | null {
  for (let index: u32 = 0; index < groupCount && address.scope > <u32>Scope.Realm; index++) {
    const group = groupAt(index);
    if (hasAddress(group) && group.address.equals(address)) return group;
  }
  return null;
}

/** The host's stack sends the MLD reports. On a LAN the joins only let the group's packets and reports in. */
export function setMembership(group: BorderGroup, kind: EventKind): void {
  // The source follows the address. A filter that includes none leaves the group.
  const filterSize = kind === EventKind.Join ? 2 * ADDRESS_SIZE : ADDRESS_SIZE;
  for (let index: u32 = 0; index < MAX_LINKS && hasAddress(group); index++) {
    const link = linkAt(index);
    const isLan = link.role === <u32>Role.Lan;
    if (!hasPath(group, link.role, Role.Mesh) && !(isLan && hasPath(group, Role.Mesh, Role.Lan))) continue;
    if (isLan) link.setMembership(kind, ALL_MLD_ROUTERS);
    if (isLan || group.source.isUnspecified) link.setMembership(kind, group.address);
    else link.emit(EventKind.GroupFilter, FilterMode.Include, addressOf(group), filterSize);
  }
}

/** Moves a derived group to the delegated prefix that stays preferred longest. */
export function followPrefix(group: BorderGroup): void {
  if (!group.isDerived) return;
  let prefix: Entry | null = null;
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (entry.kind !== <u32>EntryKind.Prefix || entry.origin !== <u32>Origin.Dhcp) continue;
    if (entry.state < <u32>EntryState.Waiting || entry.prefixLength > MAX_PREFIX_LENGTH) continue;
    if (!prefix || entry.preferredUntil > prefix.preferredUntil) prefix = entry;
  }
  const length = prefix ? prefix.prefixLength : 0;
  const network = prefix ? prefix.address.network : 0;
  const address = addressOf(group.address);
  if (readU8(address, LENGTH_OFFSET) === length && load<u64>(address, PREFIX_OFFSET) === network) return;
  setMembership(group, EventKind.Leave);
  writeU8(address, LENGTH_OFFSET, length);
  store<u64>(address, network, PREFIX_OFFSET);
  setMembership(group, EventKind.Join);
}
