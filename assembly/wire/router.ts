/** Router solicitations and advertisements, and their options. */
import { Address, addressAt } from "./address";
import { addressOf, readU8, readU16, readU32 } from "./bytes";
import { NdOption, NdOptionType } from "./nd";

export const ALL_ROUTERS = changetype<Address>(memory.data<u8>([0xff, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2]));

/** Where the options start (RFC 4861 §4.1). */
export const SOLICITATION_SIZE: u32 = 8;
export const PREFIX_OPTION_SIZE: u32 = 32;
/** Of the route information, RDNSS and DNSSL options. */
export const LIFETIME_OPTION_HEADER_SIZE: u32 = 8;

export const enum RouterFlag {
  Managed = 0x80,
  Other = 0x40,
}

export const enum PrefixFlag {
  OnLink = 0x80,
  Autonomous = 0x40,
}

/** On the scale of `Entry.preference`, where RFC 4191's reserved value comes out as 0. */
export const MEDIUM_PREFERENCE: u32 = 128;

/** The two signed bits in the middle of a flags byte (RFC 4191 §2.1). */
export function preferenceOf(flags: u32): u32 {
  return ((flags << 3) & 0xc0) ^ MEDIUM_PREFERENCE;
}

/** RFC 4861 §4.2. */
@unmanaged
export class RouterAdvertisement {
  get hopLimit(): u32 {
    return readU8(this, 4);
  }
  get flags(): u32 {
    return readU8(this, 5);
  }
  get routerLifetimeS(): u32 {
    return readU16(this, 6);
  }
  get reachableMs(): u32 {
    return readU32(this, 8);
  }
  get retransmitMs(): u32 {
    return readU32(this, 12);
  }
  get options(): usize {
    return addressOf(this) + 16;
  }
}

/** Route information (RFC 4191 §2.3), RDNSS and DNSSL (RFC 8106 §5). Prefix information starts alike. */
@unmanaged
export class LifetimeOption extends NdOption {
  get prefixLength(): u32 {
    return readU8(this, 2);
  }
  get flags(): u32 {
    return readU8(this, 3);
  }
  get lifetimeS(): u32 {
    return readU32(this, 4);
  }
  /** A prefix cut short, addresses, or names. */
  get content(): usize {
    return addressOf(this) + LIFETIME_OPTION_HEADER_SIZE;
  }
  get contentLength(): u32 {
    return this.size - LIFETIME_OPTION_HEADER_SIZE;
  }
}

/** RFC 4861 §4.6.2. `lifetimeS` is the valid lifetime. */
@unmanaged
export class PrefixOption extends LifetimeOption {
  /** Whether the option is one, so that the rest can be read. */
  get isPrefixInformation(): bool {
    return this.type === <u32>NdOptionType.PrefixInformation && this.size === PREFIX_OPTION_SIZE;
  }
  get preferredS(): u32 {
    return readU32(this, 8);
  }
  get prefix(): Address {
    return addressAt(this, 16);
  }
}

/** RFC 4861 §4.6.4. */
@unmanaged
export class MtuOption {
  get mtu(): u32 {
    return readU32(this, 4);
  }
}
