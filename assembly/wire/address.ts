import { addressOf, readU8, writeU8 } from "./bytes";

export const ADDRESS_SIZE: u32 = 16;
export const MAC_SIZE: u32 = 6;

/** RFC 7346 §2. */
export const enum Scope {
  Link = 2,
  Realm = 3,
  Admin = 4,
  Site = 5,
}

/** Sixteen bytes in network order. The halves are loaded little-endian: they are for comparing and copying. */
@unmanaged
export class Address {
  network: u64;
  identifier: u64;

  get isUnspecified(): bool {
    return !(this.network | this.identifier);
  }

  get isMulticast(): bool {
    return readU8(this, 0) === 0xff;
  }

  /** fe80::/10 */
  get isLinkLocal(): bool {
    return (<u32>this.network & 0xc0ff) === 0x80fe;
  }

  /** Of a multicast address. */
  get scope(): u32 {
    return readU8(this, 1) & 0x0f;
  }

  equals(other: Address): bool {
    return !((this.network ^ other.network) | (this.identifier ^ other.identifier));
  }

  set(other: Address): void {
    memory.copy(addressOf(this), addressOf(other), ADDRESS_SIZE);
  }

  /** Clears every bit past the first `length`. */
  mask(length: u32): void {
    for (let index = length >> 3, kept = length & 7; index < ADDRESS_SIZE; index++) {
      writeU8(this, index, readU8(this, index) & (0xff00 >> kept));
      kept = 0;
    }
  }

  /** Whether the first `length` bits of the two are the same. */
  sharesPrefix(other: Address, length: u32): bool {
    for (let index: u32 = 0; index < ADDRESS_SIZE && index * 8 < length; index++) {
      if ((readU8(this, index) ^ readU8(other, index)) & (0xff00 >> min(length - index * 8, 8))) return false;
    }
    return true;
  }
}

export function addressAt<View>(view: View, offset: u32): Address {
  return changetype<Address>(addressOf(view) + offset);
}

export const UNSPECIFIED = changetype<Address>(memory.data(ADDRESS_SIZE));
export const ALL_NODES = changetype<Address>(memory.data<u8>([0xff, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]));
