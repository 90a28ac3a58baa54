import { Address, addressAt } from "./address";
import { addressOf, readU8 } from "./bytes";
import { MESSAGE_HEADER_SIZE, OptionCode } from "./dhcpv6";
import { areOptionsWhole, findOption, Option } from "./options";

/** RFC 8415 §7.6. */
export const HOP_COUNT_LIMIT: u32 = 8;

export const ALL_SERVERS = changetype<Address>(memory.data<u8>([0xff, 5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 3]));

/** Relay-forward and Relay-reply (RFC 8415 §9). */
@unmanaged
export class RelayMessage {
  get hopCount(): u32 {
    return readU8(this, 1);
  }
  get peerAddress(): Address {
    return addressAt(this, 18);
  }
  get options(): usize {
    return addressOf(this) + 34;
  }

  /** The Relay Message option. Null unless this message is whole and the option holds at least a message header. */
  findContent(end: usize): Option | null {
    if (!areOptionsWhole(this.options, end)) return null;
    const content = findOption(this.options, end, OptionCode.RelayMessage);
    return content && content.length >= MESSAGE_HEADER_SIZE ? content : null;
  }
}
