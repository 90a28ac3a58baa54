/**
 * The DNS servers that are passed on downstream. Behind them stand those that were before, the latest first: they are
 * advertised with a lifetime of 0, or hosts would go on asking them.
 */
import { EntryKind, Origin } from "../generated/boundary";
import { MAX_PASSED_DNS } from "../limits/autoconf";
import { firstEntry, nextEntry } from "../node/entries";
import { ADDRESS_SIZE, Address } from "../wire/address";

const MAX_CURRENT_SIZE: u32 = MAX_PASSED_DNS * ADDRESS_SIZE;
const LIST_SIZE: u32 = 2 * MAX_CURRENT_SIZE;

export const SERVERS = memory.data(LIST_SIZE, 8);

/** In bytes: the servers in use, and those with the former ones. */
export let currentSize: u32 = 0;
export let totalSize: u32 = 0;

export function gatherServers(): void {
  currentSize = 0;
  // What DHCPv6 gave comes before what advertisements gave (RFC 8106 §5.3.1).
  gather(Origin.Manual);
  gather(Origin.Dhcp);
  gather(Origin.Advertisement);
}

function gather(origin: Origin): void {
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    // A link-local server cannot be reached from another link.
    if (entry.kind === <u32>EntryKind.Dns && entry.origin === <u32>origin && !entry.address.isLinkLocal) {
      promote(entry.address);
    }
  }
}

/** Moves or adds a server to the end of those in use. In a full list it takes the room of the last former one. */
function promote(address: Address): void {
  let at: u32 = 0;
  while (at < min(totalSize, LIST_SIZE - ADDRESS_SIZE) && !address.equals(changetype<Address>(SERVERS + at))) {
    at += ADDRESS_SIZE;
  }
  if (at < currentSize || currentSize === MAX_CURRENT_SIZE) return;
  if (at === totalSize) totalSize += ADDRESS_SIZE;
  const slot = SERVERS + currentSize;
  memory.copy(slot + ADDRESS_SIZE, slot, at - currentSize);
  changetype<Address>(slot).set(address);
  currentSize += ADDRESS_SIZE;
}
