import { addressOf, readU16 } from "./bytes";

export const OPTION_HEADER_SIZE: u32 = 4;

/** A DHCPv6 option (RFC 8415 §21.1). The sections of a configuration and of saved state are framed alike. */
@unmanaged
export class Option {
  get code(): u32 {
    return readU16(this, 0);
  }
  get length(): u32 {
    return readU16(this, 2);
  }
  get body(): usize {
    return addressOf(this) + OPTION_HEADER_SIZE;
  }
  /** Also where the next option starts. */
  get end(): usize {
    return this.body + this.length;
  }
}

/** Whether whole options fill the range exactly. False, too, if `start` is past `end`. */
export function areOptionsWhole(start: usize, end: usize): bool {
  while (start + OPTION_HEADER_SIZE <= end) start = changetype<Option>(start).end;
  return start === end;
}

/** The first option with this code in a range of whole options. Go on from its `end` for the next. */
export function findOption(start: usize, end: usize, code: u32): Option | null {
  while (start < end) {
    const option = changetype<Option>(start);
    if (option.code === code) return option;
    start = option.end;
  }
  return null;
}
