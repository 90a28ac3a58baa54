/** Identity associations and the leases in them (RFC 8415 §21.4 to §21.6, §21.21, §21.22, RFC 8947 §11). */
import { LeaseType } from "../generated/boundary";
import { DHCP_EXTENSIONS } from "../limits";
import { Address, addressAt, MAC_SIZE } from "./address";
import { addressOf, readU8, readU16, readU32, writeU8 } from "./bytes";
import { HARDWARE_ETHERNET, OptionCode } from "./dhcpv6";
import { areOptionsWhole, Option } from "./options";

const HARDWARE_IEEE_802: u32 = 6;
/** In the prefix exclude option it follows the length byte. */
const SUBNET_ID_BIT: u32 = 8;

/** How one kind of IA and its leases are laid out. Offsets count from the start of an option's body. */
@unmanaged
export class IaFormat {
  readonly type: u8;
  readonly iaCode: u8;
  /** The IAID, then T1 and T2 unless it is an IA_TA. */
  readonly iaSize: u8;
  readonly leaseCode: u8;
  readonly leaseSize: u8;
  readonly addressAt: u8;
  readonly preferredAt: u8;
  readonly validAt: u8;
}

export const IAID_SIZE: u32 = 4;
export const PREFIX_LENGTH_AT: u32 = 8;
export const EXTRA_MACS_AT: u32 = 10;
/** The link-layer-type and link-layer-len with which an LLADDR starts. */
export const ETHERNET_BLOCK: u32 = (HARDWARE_ETHERNET << 16) | MAC_SIZE;

// biome-ignore format: one IaFormat a row
const FORMATS = memory.data<u8>([
  <u8>LeaseType.Address, <u8>OptionCode.IaNa, 12, <u8>OptionCode.IaAddress, 24, 0, 16, 20,
  <u8>LeaseType.Temporary, <u8>OptionCode.IaTa, 4, <u8>OptionCode.IaAddress, 24, 0, 16, 20,
  <u8>LeaseType.Prefix, <u8>OptionCode.IaPd, 12, <u8>OptionCode.IaPrefix, 25, 9, 0, 4,
  <u8>LeaseType.Mac, <u8>OptionCode.IaLl, 12, <u8>OptionCode.LinkLayerAddress, 18, 4, 14, 14,
]);

export function formatOf(type: LeaseType): IaFormat {
  return changetype<IaFormat>(FORMATS + ctz(type) * offsetof<IaFormat>());
}

/** The body of an IA that has T1 and T2. */
@unmanaged
export class IaTimes {
  get t1S(): u32 {
    return readU32(this, 4);
  }
  get t2S(): u32 {
    return readU32(this, 8);
  }
}

export function isEthernetBlock(lease: Option): bool {
  const hardware = readU16(lease.body, 0);
  return readU16(lease.body, 2) === MAC_SIZE && (hardware === HARDWARE_ETHERNET || hardware === HARDWARE_IEEE_802);
}

/** Whether an IA, each lease in it and the options of both can be read. */
export function isIaWhole(ia: Option, format: IaFormat): bool {
  let at = ia.body + format.iaSize;
  if (!areOptionsWhole(at, ia.end)) return false;
  for (; at < ia.end; at = changetype<Option>(at).end) {
    const lease = changetype<Option>(at);
    if (lease.code !== format.leaseCode) continue;
    if (lease.length < format.leaseSize) return false;
    // The size of an LLADDR follows its kind of address. Other kinds than ours are skipped unread.
    if (DHCP_EXTENSIONS && format.type === LeaseType.Mac && !isEthernetBlock(lease)) continue;
    if (!areOptionsWhole(lease.body + format.leaseSize, lease.end)) return false;
  }
  return true;
}

/**
 * Turns `prefix`, a copy of the delegated one, into the prefix that the option excludes (RFC 6603 §4.2). Returns its
 * length, or 0 if the option is invalid.
 */
export function readExcluded(option: Option, prefix: Address, delegatedLength: u32): u32 {
  if (!option.length) return 0;
  const length = readU8(option.body, 0);
  if (length <= delegatedLength || length > 128 || option.length !== excludedSize(length, delegatedLength)) return 0;
  copyBits(option.body, SUBNET_ID_BIT, addressOf(prefix), delegatedLength, length - delegatedLength);
  return length;
}

export function excludedSize(length: u32, delegatedLength: u32): u32 {
  return (SUBNET_ID_BIT + length - delegatedLength + 7) >> 3;
}

/** Fills in the body of that option, which is `excludedSize` zero bytes. */
export function writeExcluded(body: usize, prefix: Address, length: u32, delegatedLength: u32): void {
  writeU8(body, 0, length);
  copyBits(addressOf(prefix), delegatedLength, body, SUBNET_ID_BIT, length - delegatedLength);
}

/** The bits of the target must be zero. */
function copyBits(source: usize, from: u32, target: usize, to: u32, count: u32): void {
  for (; count--; from++, to++) {
    const bit = (readU8(source, from >> 3) << (from & 7)) & 0x80;
    writeU8(target, to >> 3, readU8(target, to >> 3) | (bit >> (to & 7)));
  }
}

/** Whether the body of a client preferred prefix option covers the address. */
export function listsPrefixOf(list: usize, end: usize, address: Address): bool {
  for (; list < end; list = nextPreferredPrefix(list)) {
    if (address.sharesPrefix(addressAt(list, 1), readU8(list, 0))) return true;
  }
  return false;
}

/** Where the options after that list start: no prefix has length 0, and the Status Code option starts with a 0. */
export function afterPreferredPrefixes(list: usize, end: usize): usize {
  while (list < end && readU8(list, 0)) list = nextPreferredPrefix(list);
  return list;
}

function nextPreferredPrefix(item: usize): usize {
  return item + ((readU8(item, 0) + 15) >> 3);
}
