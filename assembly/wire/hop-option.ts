/** The options of a hop-by-hop header (RFC 8200 §4.2). */
import { addressOf, readU8 } from "./bytes";
import { ExtensionHeader } from "./ipv6";

export const enum HopOptionType {
  Pad1 = 0,
  PadN = 1,
  RouterAlert = 5,
}

@unmanaged
export class HopOption {
  get type(): u32 {
    return readU8(this, 0);
  }
  get length(): u32 {
    return readU8(this, 1);
  }
  /** The two high bits of the type say what a node that does not know it must do. */
  get maySkip(): bool {
    return this.type >> 6 === 0;
  }
}

/**
 * The option of this type in a whole header. Null if there is none, if the options do not fill the header exactly, or
 * if another option may not be skipped.
 */
export function findHopOption(header: ExtensionHeader, type: u32): HopOption | null {
  const end = addressOf(header) + header.size;
  let found: HopOption | null = null;
  let at = header.options;
  while (at < end) {
    const option = changetype<HopOption>(at++);
    if (option.type === <u32>HopOptionType.Pad1) continue;
    if (at === end) return null;
    if (option.type === type && !found) found = option;
    else if (!option.maySkip) return null;
    at += 1 + option.length;
  }
  return at === end ? found : null;
}
