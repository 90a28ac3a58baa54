/** Multicast listener discovery (RFC 3810 §5, RFC 2710 §3). */
import { ADDRESS_SIZE, Address, addressAt } from "./address";
import { addressOf, readU8, readU16 } from "./bytes";
import { isLess } from "./order";

export const MLD_HOP_LIMIT: u32 = 1;
/** Of every version 1 message. */
export const MLD_V1_SIZE: u32 = 24;
export const QUERY_V2_SIZE: u32 = 28;
export const REPORT_HEADER_SIZE: u32 = 8;
export const RECORD_HEADER_SIZE: u32 = 20;

export const ALL_MLD_ROUTERS = changetype<Address>(
  memory.data<u8>([0xff, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x16]),
);

export const enum RecordType {
  IsInclude = 1,
  IsExclude = 2,
  ToInclude = 3,
  ToExclude = 4,
  Allow = 5,
  Block = 6,
}

/** A query, or a version 1 Report or Done. */
@unmanaged
export class ListenerMessage {
  get group(): Address {
    return addressAt(this, 8);
  }
  /** This and the interval are only in a version 2 query. */
  get robustness(): u32 {
    return readU8(this, 24) & 7;
  }
  /** From 128 on, the code is a floating-point number (RFC 3810 §5.1.9). */
  get queryIntervalS(): u32 {
    const code = readU8(this, 25);
    return code < 0x80 ? code : ((code & 0x0f) | 0x10) << (((code >> 4) & 7) + 3);
  }
}

@unmanaged
export class AddressRecord {
  get type(): u32 {
    return readU8(this, 0);
  }
  get sourceCount(): u32 {
    return readU16(this, 2);
  }
  get group(): Address {
    return addressAt(this, 4);
  }
  get sources(): usize {
    return addressOf(this) + RECORD_HEADER_SIZE;
  }
  /** Past the sources and the auxiliary data. */
  get next(): AddressRecord {
    return changetype<AddressRecord>(this.sources + this.sourceCount * ADDRESS_SIZE + readU8(this, 1) * 4);
  }
}

@unmanaged
export class ListenerReport {
  get recordCount(): u32 {
    return readU16(this, 6);
  }
  get firstRecord(): AddressRecord {
    return changetype<AddressRecord>(addressOf(this) + REPORT_HEADER_SIZE);
  }

  /** Whether all its records lie before `end`. Its header must. */
  isWhole(end: usize): bool {
    let record = this.firstRecord;
    for (let left = this.recordCount; left; left--) {
      if (record.sources > end) return false;
      record = record.next;
    }
    return addressOf(record) <= end;
  }
}

/** Elections go to the lower address. */
export function isLowerAddress(a: Address, b: Address): bool {
  return isLess(addressOf(a), addressOf(b), ADDRESS_SIZE);
}
