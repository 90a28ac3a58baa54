import { Address, addressAt } from "./address";
import { addressOf, readU8, readU16, writeU8, writeU16 } from "./bytes";

export const IPV6_HEADER_SIZE: u32 = 40;
export const IPV6_VERSION: u32 = 6;
export const MINIMUM_MTU: u32 = 1280;
/** Only a packet that no router has forwarded can have it. */
export const ON_LINK_HOP_LIMIT: u32 = 255;

export const enum Protocol {
  HopByHop = 0,
  Udp = 17,
  Ipv6 = 41,
  Fragment = 44,
  Icmpv6 = 58,
  DestinationOptions = 60,
}

/** RFC 8200 §3. */
@unmanaged
export class Ipv6Packet {
  get version(): u32 {
    return readU8(this, 0) >> 4;
  }
  get payloadLength(): u32 {
    return readU16(this, 4);
  }
  set payloadLength(length: u32) {
    writeU16(this, 4, length);
  }
  get nextHeader(): u32 {
    return readU8(this, 6);
  }
  set nextHeader(protocol: u32) {
    writeU8(this, 6, protocol);
  }
  get hopLimit(): u32 {
    return readU8(this, 7);
  }
  set hopLimit(limit: u32) {
    writeU8(this, 7, limit);
  }
  get source(): Address {
    return addressAt(this, 8);
  }
  get destination(): Address {
    return addressAt(this, 24);
  }
  get payload(): usize {
    return addressOf(this) + IPV6_HEADER_SIZE;
  }
  get length(): u32 {
    return this.payloadLength + IPV6_HEADER_SIZE;
  }
  get end(): usize {
    return this.payload + this.payloadLength;
  }

  /** Writes the first eight bytes. Traffic class and flow label are zero. */
  setHeader(payloadLength: u32, nextHeader: u32, hopLimit: u32): void {
    store<u32>(addressOf(this), IPV6_VERSION << 4);
    this.payloadLength = payloadLength;
    this.nextHeader = nextHeader;
    this.hopLimit = hopLimit;
  }
}

export const MIN_EXTENSION_HEADER_SIZE: u32 = 8;

/** A hop-by-hop or destination options header (RFC 8200 §4.3, §4.6). */
@unmanaged
export class ExtensionHeader {
  get nextHeader(): u32 {
    return readU8(this, 0);
  }
  get size(): u32 {
    return (readU8(this, 1) + 1) * MIN_EXTENSION_HEADER_SIZE;
  }
  get options(): usize {
    return addressOf(this) + 2;
  }
}
