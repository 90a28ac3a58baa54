/** Interface identifiers, and the secret that keeps them the same from one start to the next. */
import { Section } from "../generated/boundary";
import { Link } from "../node/link";
import { putOption } from "../node/output";
import { fillRandom } from "../node/random";
import { requestSave } from "../node/saved";
import { loadSection } from "../node/stored";
import { Address } from "../wire/address";
import { sipHash } from "./siphash";
import { config } from "./state";

const SECRET_SIZE: u32 = 16;
const SECRET = memory.data(SECRET_SIZE, 8);

/** The first four bytes, loaded little-endian, of the two ranges of RFC 5453 §3 that are not zero. */
const ETHERNET_BLOCK: u32 = 0xff5e0002;
const SUBNET_ANYCAST: u32 = 0xfffffffd;

let hasSecret: bool = false;

export function restoreSecret(): void {
  hasSecret = loadSection(Section.AutoconfSecret, SECRET, SECRET_SIZE) !== 0;
}

export function saveSecret(): void {
  if (hasSecret) putOption(Section.AutoconfSecret, SECRET, SECRET_SIZE);
}

/** F() of RFC 7217 §5. The secret is made at first use, so a node that needs none writes none to flash. */
export function keyedHash(first: u64, second: u64): u64 {
  if (!hasSecret) {
    fillRandom(SECRET, SECRET_SIZE);
    hasSecret = true;
    requestSave();
  }
  return sipHash(SECRET, first, second);
}

/** Completes an address whose prefix is set. The link's number names the interface: it outlasts a change of MAC. */
export function setStableIdentifier(address: Address, link: Link, dadCounter: u32): void {
  if (config.eui64) address.identifier = link.linkLocal.identifier;
  else address.identifier = unreserved(keyedHash(address.network, link.index | (dadCounter << 8)));
}

/** Moves an identifier out of the reserved ranges. That takes no second draw, so no generator can make it loop. */
export function unreserved(identifier: u64): u64 {
  const start = <u32>identifier;
  return !start || start === ETHERNET_BLOCK || start === SUBNET_ANYCAST ? identifier ^ 0x80 : identifier;
}
