import { EventKind, LinkConfig, MAX_LINKS, Notice } from "../generated/boundary";
import { event } from "../host";
import { ADDRESS_SIZE, Address, addressAt } from "../wire/address";
import { addressOf } from "../wire/bytes";

/** What the M, O and A policy holds back from a link's DHCPv6 client. With no bit set, the client does as configured. */
export const enum DhcpPolicy {
  /** Ask for no address, and renew none. */
  NoAddresses = 1,
  /** Send no Information-request. */
  NoInformation = 2,
  /** With NoAddresses: release the addresses, and do not let them run out. */
  Release = 4,
  /** Routers say O without M: while Solicit goes unanswered, ask for information alone as well. */
  OnlyOtherAdvertised = 8,
  /** Send nothing at all, not even for a prefix: no advertisement has come yet. */
  Hold = 16,
  /** Routers say M. */
  ManagedAdvertised = 32,
}

@unmanaged
export class Link {
  linkLocalNetwork: u64;
  linkLocalIdentifier: u64;
  /** The MAC in the low six bytes, or 0 while the link has none. */
  macBits: u64;
  configBits: u64;
  index: u32;
  /** DhcpPolicy bits: autoconf writes them, dhcp obeys them in its tick. */
  dhcpPolicy: u32;
  isUp: bool;
  /** Another node has our link-local address, so nothing is sent from it (RFC 4862 §5.4.5). */
  isMuted: bool;
  /** The time between duplicate address probes that a router advertised, or 0. */
  retransmitMs: u32;

  get linkLocal(): Address {
    return addressAt(this, offsetof<Link>("linkLocalNetwork"));
  }
  get mac(): usize {
    return addressOf(this) + offsetof<Link>("macBits");
  }
  get config(): LinkConfig {
    return changetype<LinkConfig>(addressOf(this) + offsetof<Link>("configBits"));
  }
  get role(): u32 {
    return this.config.role;
  }

  emit(kind: EventKind, value: u32, data: usize, length: u32): void {
    event(kind, this.index, value, data, length);
  }

  notify(notice: Notice): void {
    this.emit(EventKind.Notice, notice, 0, 0);
  }

  notifyAbout(notice: Notice, address: Address): void {
    this.emit(EventKind.Notice, notice, addressOf(address), ADDRESS_SIZE);
  }

  /** Joins and leaves are counted by the host, and outlast carrier loss. */
  setMembership(kind: EventKind, group: Address): void {
    this.emit(kind, 0, addressOf(group), ADDRESS_SIZE);
  }
}

const LINKS = memory.data(MAX_LINKS * offsetof<Link>(), 8);

export function linkAt(index: u32): Link {
  return changetype<Link>(LINKS + index * offsetof<Link>());
}
