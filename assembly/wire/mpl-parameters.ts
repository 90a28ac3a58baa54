/** The body of OPTION_MPL_PARAMETERS (RFC 7774 §2.1). */
import { ADDRESS_SIZE, Address, addressAt, UNSPECIFIED } from "./address";
import { readU8, readU16 } from "./bytes";
import { OPTION_HEADER_SIZE, Option } from "./options";

export const OPTION_MPL_PARAMETERS: u32 = 104;

const WILDCARD_SIZE: u32 = 16;

/** All-zero and all-one are reserved. */
function areUsable(byte: u32, word: u32): bool {
  return byte - 1 < 0xfe && word - 1 < 0xfffe;
}

/** The four fields that the data timer and the control timer each have. */
@unmanaged
export class TimerFields {
  get k(): u32 {
    return readU8(this, 0);
  }
  get iminUnits(): u32 {
    return readU16(this, 1);
  }
  get doublings(): u32 {
    return readU8(this, 3);
  }
  get expirations(): u32 {
    return readU16(this, 4);
  }
  get isValid(): bool {
    return areUsable(this.doublings, this.iminUnits) && areUsable(this.doublings, this.expirations);
  }
}

/** Check `isValid` before any other field is read. */
@unmanaged
export class MplParametersOption extends Option {
  get proactive(): u32 {
    return readU8(this.body, 0) >> 7;
  }
  get timeUnitMs(): u32 {
    return readU8(this.body, 1);
  }
  get seedLifetimeUnits(): u32 {
    return readU16(this.body, 2);
  }
  get data(): TimerFields {
    return changetype<TimerFields>(this.body + 4);
  }
  get control(): TimerFields {
    return changetype<TimerFields>(this.body + 10);
  }
  get isWildcard(): bool {
    return this.length === WILDCARD_SIZE;
  }
  /** The unspecified address for the wildcard. */
  get domain(): Address {
    return this.isWildcard ? UNSPECIFIED : addressAt(this, OPTION_HEADER_SIZE + WILDCARD_SIZE);
  }

  get isValid(): bool {
    const isSpecific = this.length === WILDCARD_SIZE + ADDRESS_SIZE;
    if (!(isSpecific ? this.domain.isMulticast : this.isWildcard)) return false;
    return areUsable(this.timeUnitMs, this.seedLifetimeUnits) && this.data.isValid && this.control.isValid;
  }
}
