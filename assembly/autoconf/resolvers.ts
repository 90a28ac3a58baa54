/** The DNS servers that are passed on downstream, and those that were before. */
import { EntryKind, Origin } from "../generated/boundary";
import { MAX_PASSED_DNS } from "../limits/autoconf";
import { firstEntry, nextEntry } from "../node/entries";
import { ADDRESS_SIZE, Address } from "../wire/address";
import { addressOf, bytesEqual } from "../wire/bytes";

@unmanaged
export class ServerList {
  /** In bytes. */
  length: u32;

  get addresses(): usize {
    return addressOf(this) + offsetof<ServerList>();
  }

  has(address: Address): bool {
    for (let at: u32 = 0; at < this.length; at += ADDRESS_SIZE) {
      if (address.equals(changetype<Address>(this.addresses + at))) return true;
    }
    return false;
  }

  add(address: Address): void {
    if (this.length === MAX_PASSED_DNS * ADDRESS_SIZE || this.has(address)) return;
    changetype<Address>(this.addresses + this.length).set(address);
    this.length += ADDRESS_SIZE;
  }
}

const LIST_SIZE: u32 = offsetof<ServerList>() + MAX_PASSED_DNS * ADDRESS_SIZE;

export const servers = changetype<ServerList>(memory.data(LIST_SIZE, 8));
/** They are advertised with a lifetime of 0, or hosts would go on asking them. */
export const formerServers = changetype<ServerList>(memory.data(LIST_SIZE, 8));
const before = changetype<ServerList>(memory.data(LIST_SIZE, 8));

export function gatherServers(): void {
  memory.copy(addressOf(before), addressOf(servers), LIST_SIZE);
  servers.length = 0;
  // What DHCPv6 gave comes before what advertisements gave (RFC 8106 §5.3.1).
  gather(Origin.Manual);
  gather(Origin.Dhcp);
  gather(Origin.Advertisement);
  if (bytesEqual(addressOf(before), addressOf(servers), LIST_SIZE)) return;

  // The newly lost come first. Earlier ones stay while there is room: no advertisement may have told of them yet.
  for (let at: u32 = 0; at < formerServers.length; at += ADDRESS_SIZE) {
    before.add(changetype<Address>(formerServers.addresses + at));
  }
  formerServers.length = 0;
  for (let at: u32 = 0; at < before.length; at += ADDRESS_SIZE) {
    const address = changetype<Address>(before.addresses + at);
    if (!servers.has(address)) formerServers.add(address);
  }
}

function gather(origin: Origin): void {
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    // A link-local server cannot be reached from another link.
    if (entry.kind === <u32>EntryKind.Dns && entry.origin === <u32>origin && !entry.address.isLinkLocal) {
      servers.add(entry.address);
    }
  }
}
