/** The MPL option and the control message (RFC 7731 §6). */
import { addressOf, readU8, writeU8 } from "./bytes";
import { HopOption } from "./hop-option";

export const MPL_OPTION_TYPE: u32 = 0x6d;
/** A data message with this after its hop-by-hop header is forwarded, but has nothing to deliver. */
export const NO_NEXT_HEADER: u32 = 59;
/** Flags and sequence in the option; min-seqno, bm-len and S in a Seed Info. */
export const FIXED_FIELDS_SIZE: u32 = 2;

const LARGEST_FLAG: u32 = 0x20;
const VERSION_FLAG: u32 = 0x10;
const RESERVED_FLAGS: u32 = 0x0f;
/** One byte for each value of S, lowest first. */
const SEED_ID_SIZES: u32 = 0x10_08_02_00;
const FULL_SEED_ID_CODE: u32 = 3;

/** The bytes of seed id that follow for this S. With none, the id is the packet's source address. */
function seedIdSize(code: u32): u32 {
  return (SEED_ID_SIZES >> (code << 3)) & 0xff;
}

/** The S that carries an id of 2, 8 or 16 bytes. */
export function seedIdCode(size: u32): u32 {
  return min((size >> 3) + 1, FULL_SEED_ID_CODE);
}

/** RFC 7731 §6.1. */
@unmanaged
export class MplOption extends HopOption {
  get seedIdSize(): u32 {
    return seedIdSize(readU8(this, 2) >> 6);
  }
  get isLargest(): bool {
    return (readU8(this, 2) & LARGEST_FLAG) !== 0;
  }
  /** Also clears the reserved bits, as a sender must. */
  set isLargest(isLargest: bool) {
    writeU8(this, 2, (readU8(this, 2) & ~(LARGEST_FLAG | RESERVED_FLAGS)) | (<u32>isLargest * LARGEST_FLAG));
  }
  get isOtherVersion(): bool {
    return (readU8(this, 2) & VERSION_FLAG) !== 0;
  }
  get sequence(): u32 {
    return readU8(this, 3);
  }
  set sequence(sequence: u32) {
    writeU8(this, 3, sequence);
  }
  get seedId(): usize {
    return addressOf(this) + 4;
  }
}

/** RFC 7731 §6.3. */
@unmanaged
export class SeedInfo {
  get minSequence(): u32 {
    return readU8(this, 0);
  }
  get bitCount(): u32 {
    return (readU8(this, 1) >> 2) << 3;
  }
  get seedIdSize(): u32 {
    return seedIdSize(readU8(this, 1) & 3);
  }
  get seedId(): usize {
    return addressOf(this) + FIXED_FIELDS_SIZE;
  }
  get bitmap(): usize {
    return this.seedId + this.seedIdSize;
  }
  get end(): usize {
    return this.bitmap + (this.bitCount >> 3);
  }

  /** Whether the sender holds the message `offset` past its minimum sequence. */
  has(offset: u32): bool {
    return offset < this.bitCount && (readU8(this.bitmap, offset >> 3) & (0x80 >> (offset & 7))) !== 0;
  }
}
