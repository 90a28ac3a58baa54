/** A link's MAC, and the link-local address that follows from it. */
import { EntryKind, EntryState, EventKind, Origin } from "../generated/boundary";
import { DHCP_EXTENSIONS } from "../limits";
import { MAC_SIZE } from "../wire/address";
import { advertiseAddress } from "./duplicates";
import { beginDraft, commit, draft, EntryFlag, findDraft, firstEntry, nextEntry, remove } from "./entries";
import { Link } from "./link";
import { fillRandom } from "./random";
import { INFINITE } from "./time";

/** These act on a MAC or an address half that was loaded little-endian. */
const MAC_MASK: u64 = 0xffff_ffff_ffff;
const LOCAL_BIT: u64 = 0x02;
const LINK_LOCAL_NETWORK: u64 = 0x80fe;
const EUI64_FILLER: u64 = 0xfe_ff00_0000;

/** The low four bits of the first byte in the AAI quadrant (RFC 8948 §1). */
const QUADRANT_MASK: u64 = 0x0f;
const AAI_QUADRANT: u64 = 0x02;

export function readMac(at: usize): u64 {
  return <u64>load<u32>(at) | ((<u64>load<u16>(at, 4)) << 32);
}

/** Follows the MAC that the host says the link has. With none, the link keeps its own or gets a random one. */
export function adoptMac(link: Link, macBits: u64): void {
  if (macBits) setMac(link, macBits);
  else changeMac(link, link.macBits);
}

/** Tells the host to use another MAC. 0 stands for a random one. Leases stay; the link-local address changes. */
export function changeMac(link: Link, macBits: u64): void {
  if (!macBits) {
    fillRandom(link.mac, MAC_SIZE);
    macBits = (link.macBits & MAC_MASK & ~QUADRANT_MASK) | AAI_QUADRANT;
  }
  setMac(link, macBits);
  link.emit(EventKind.Mac, 0, link.mac, MAC_SIZE);
  // Neighbours still have our addresses at the old one (RFC 8947 §8).
  for (let entry = firstEntry(); DHCP_EXTENSIONS && entry; entry = nextEntry(entry)) {
    const isOurs = entry.kind === <u32>EntryKind.Address && entry.link === link.index;
    if (isOurs && entry.state >= <u32>EntryState.Preferred) advertiseAddress(link, entry);
  }
}

function setMac(link: Link, macBits: u64): void {
  link.macBits = macBits;
  // The modified EUI-64 identifier (RFC 4291 appendix A).
  const identifier = ((macBits & 0xff_ffff) ^ LOCAL_BIT) | EUI64_FILLER | ((macBits >> 24) << 40);
  if (identifier === link.linkLocal.identifier) return;

  beginDraft(EntryKind.Address, link, Origin.LinkLocal, link.linkLocal, 64);
  const old = findDraft();
  if (old) remove(old);
  link.linkLocal.network = LINK_LOCAL_NETWORK;
  link.linkLocal.identifier = identifier;
  link.isMuted = false;
  draft.address.set(link.linkLocal);
  draft.flags = EntryFlag.Optimistic;
  commit(INFINITE, INFINITE);
}
