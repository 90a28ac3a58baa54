import { addressOf, readU16, writeU16 } from "./bytes";

export const UDP_HEADER_SIZE: u32 = 8;
export const UDP_CHECKSUM_OFFSET: u32 = 6;

export const enum Port {
  DhcpClient = 546,
  DhcpServer = 547,
}

/** RFC 768. */
@unmanaged
export class UdpDatagram {
  get sourcePort(): u32 {
    return readU16(this, 0);
  }
  get destinationPort(): u32 {
    return readU16(this, 2);
  }
  get length(): u32 {
    return readU16(this, 4);
  }
  set length(length: u32) {
    writeU16(this, 4, length);
  }
  get checksum(): u32 {
    return readU16(this, UDP_CHECKSUM_OFFSET);
  }
  get payload(): usize {
    return addressOf(this) + UDP_HEADER_SIZE;
  }
}
