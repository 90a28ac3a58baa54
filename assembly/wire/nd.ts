import { Address, addressAt } from "./address";
import { addressOf, readU8 } from "./bytes";

export const enum NdOptionType {
  SourceLinkAddress = 1,
  TargetLinkAddress = 2,
  PrefixInformation = 3,
  Mtu = 5,
  Nonce = 14,
  RouteInformation = 24,
  RecursiveDns = 25,
  DnsSearchList = 31,
}

export const ND_OPTION_UNIT: u32 = 8;

/** RFC 4861 §4.6. */
@unmanaged
export class NdOption {
  get type(): u32 {
    return readU8(this, 0);
  }
  /** In bytes, with type and length. */
  get size(): u32 {
    return readU8(this, 1) * ND_OPTION_UNIT;
  }
  get body(): usize {
    return addressOf(this) + 2;
  }
  get end(): usize {
    return addressOf(this) + this.size;
  }
}

/** Whether whole options, none of length 0, fill the range exactly. False, too, if `start` is past `end`. */
export function areNdOptionsWhole(start: usize, end: usize): bool {
  while (start + ND_OPTION_UNIT <= end && changetype<NdOption>(start).size) start = changetype<NdOption>(start).end;
  return start === end;
}

/** The first option of this type in a range of whole options. Go on from its `end` for the next. */
export function findNdOption(start: usize, end: usize, type: u32): NdOption | null {
  while (start < end) {
    const option = changetype<NdOption>(start);
    if (option.type === type) return option;
    start = option.end;
  }
  return null;
}

export const enum NeighbourFlag {
  Router = 0x80,
  Solicited = 0x40,
  Override = 0x20,
}

/** A neighbour solicitation or advertisement (RFC 4861 §4.3, §4.4). */
@unmanaged
export class NeighbourMessage {
  get flags(): u32 {
    return readU8(this, 4);
  }
  get target(): Address {
    return addressAt(this, 8);
  }
  get options(): usize {
    return addressOf(this) + 24;
  }
}
