import { Drop, MAX_PACKET } from "../generated/boundary";
import { checksum } from "../host";
import { INPUT_HEADROOM } from "../limits";
import { ADDRESS_SIZE } from "../wire/address";
import { addressOf } from "../wire/bytes";
import { IPV6_HEADER_SIZE, IPV6_VERSION, Ipv6Packet } from "../wire/ipv6";

/** Where the host puts the bytes of a call. The core may change them, and the headroom before them. */
export const INPUT: usize = memory.data(INPUT_HEADROOM + MAX_PACKET, 8) + INPUT_HEADROOM;

/** Once this passes, the header and `payloadLength` bytes can be read. More bytes are link-layer padding. */
export function checkPacket(packet: Ipv6Packet, length: u32): Drop {
  if (length > MAX_PACKET) return Drop.Oversized;
  if (length < IPV6_HEADER_SIZE) return Drop.Truncated;
  if (packet.version !== IPV6_VERSION) return Drop.Foreign;
  if (packet.length > length) return Drop.Truncated;
  return packet.source.isMulticast ? Drop.BadSource : Drop.None;
}

/** The checksum over a pseudo-header and the rest of the packet from `message` on: 0 if the one in it is right. */
export function transportChecksum(packet: Ipv6Packet, protocol: u32, message: usize): u32 {
  const length = <u32>(packet.end - message);
  const sum = checksum(addressOf(packet.source), 2 * ADDRESS_SIZE) + checksum(message, length) + length + protocol;
  // The remainder by 0xffff folds the carries. It maps a sum of 0xffff to 0, as the complement does.
  return (0xffff - (sum % 0xffff)) % 0xffff;
}
