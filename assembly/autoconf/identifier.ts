/** Interface identifiers. */
import { Link } from "../node/link";
import { Address } from "../wire/address";
import { secret } from "./secret";
import { sipHash } from "./siphash";
import { config } from "./state";

/** The first four bytes, loaded little-endian, of the two ranges of RFC 5453 §3 that are not zero. */
const ETHERNET_BLOCK: u32 = 0xff5e0002;
const SUBNET_ANYCAST: u32 = 0xfffffffd;

/**
 * Completes an address whose prefix is set. For RFC 7217 §5, F() is SipHash, and the link's number names the
 * interface, since that outlasts a change of MAC.
 */
export function setStableIdentifier(address: Address, link: Link, dadCounter: u32): void {
  if (config.eui64) address.identifier = link.linkLocal.identifier;
  else address.identifier = unreserved(sipHash(secret().key, address.network, link.index | (dadCounter << 8)));
}

/** Moves an identifier out of the reserved ranges. That takes no second draw, so no generator can make it loop. */
export function unreserved(identifier: u64): u64 {
  const start = <u32>identifier;
  return !start || start === ETHERNET_BLOCK || start === SUBNET_ANYCAST ? identifier ^ 0x80 : identifier;
}
