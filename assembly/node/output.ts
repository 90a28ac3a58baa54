/** Builds one packet, or the saved state, at a time. A message that outgrows the buffer is never sent. */
import { MAX_PACKET, Notice } from "../generated/boundary";
import { send } from "../host";
import { ADDRESS_SIZE, Address } from "../wire/address";
import { addressOf, writeU8, writeU16, writeU32 } from "../wire/bytes";
import { ICMP_CHECKSUM_OFFSET } from "../wire/icmpv6";
import { IPV6_HEADER_SIZE, Ipv6Packet, ON_LINK_HOP_LIMIT, Protocol } from "../wire/ipv6";
import { OPTION_HEADER_SIZE } from "../wire/options";
import { UDP_CHECKSUM_OFFSET, UdpDatagram } from "../wire/udp";
import { transportChecksum } from "./input";
import { Link } from "./link";

export const OUTPUT: usize = memory.data(MAX_PACKET, 8);
export const outputPacket = changetype<Ipv6Packet>(OUTPUT);

/** Where the next byte goes. */
export let cursor: usize = 0;
export let hasOverflowed: bool = false;

/** Starts afresh, with `headerSize` zero bytes. */
export function begin(headerSize: u32): void {
  cursor = OUTPUT;
  hasOverflowed = false;
  reserve(headerSize);
}

export function roomLeft(): u32 {
  return <u32>(OUTPUT + MAX_PACKET - cursor);
}

/** Appends zero bytes, MAX_PACKET at most, and returns where they are. They can always be written to. */
export function reserve(length: u32): usize {
  if (length > roomLeft()) {
    hasOverflowed = true;
    cursor = OUTPUT;
  }
  const start = cursor;
  memory.fill(start, 0, length);
  cursor += length;
  return start;
}

export function putU8(value: u32): void {
  writeU8(reserve(1), 0, value);
}

export function putU16(value: u32): void {
  writeU16(reserve(2), 0, value);
}

export function putU32(value: u32): void {
  writeU32(reserve(4), 0, value);
}

export function putBytes(source: usize, length: u32): void {
  memory.copy(reserve(length), source, length);
}

export function putAddress(address: Address): void {
  putBytes(addressOf(address), ADDRESS_SIZE);
}

/** Starts a DHCPv6 option whose body is put next. Give the result to `closeOption`. */
export function openOption(code: u32): usize {
  const start = cursor;
  putU32(code << 16);
  return start;
}

export function closeOption(start: usize): void {
  if (!hasOverflowed) writeU16(start, 2, <u32>(cursor - start) - OPTION_HEADER_SIZE);
}

/** A whole DHCPv6 option, or a section of the saved state. */
export function putOption(code: u32, body: usize, length: u32): void {
  putU32((code << 16) | length);
  putBytes(body, length);
}

/** A neighbour discovery option of one unit: a MAC or a nonce. */
export function putNdOption(type: u32, sixBytes: usize): void {
  putU16((type << 8) | 1);
  putBytes(sixBytes, 6);
}

export function beginUdp(sourcePort: u32, destinationPort: u32): void {
  begin(IPV6_HEADER_SIZE);
  putU32((sourcePort << 16) | destinationPort);
  putU32(0);
}

/** Puts type, code 0 and room for the checksum. */
export function beginIcmp(type: u32): void {
  begin(IPV6_HEADER_SIZE);
  putU32(type << 24);
}

export function sendUdp(link: Link, source: Address, destination: Address, hopLimit: u32): void {
  changetype<UdpDatagram>(outputPacket.payload).length = <u32>(cursor - outputPacket.payload);
  seal(source, destination, Protocol.Udp, hopLimit);
  transmit(link);
}

/** With the hop limit of neighbour discovery. */
export function sendIcmp(link: Link, source: Address, destination: Address): void {
  seal(source, destination, Protocol.Icmpv6, ON_LINK_HOP_LIMIT);
  transmit(link);
}

/** Fills in the IPv6 header and the checksum. */
export function seal(source: Address, destination: Address, protocol: Protocol, hopLimit: u32): void {
  if (hasOverflowed) return;
  const message = outputPacket.payload;
  outputPacket.setHeader(<u32>(cursor - message), protocol, hopLimit);
  outputPacket.source.set(source);
  outputPacket.destination.set(destination);
  const offset = protocol === Protocol.Udp ? UDP_CHECKSUM_OFFSET : ICMP_CHECKSUM_OFFSET;
  // In UDP a checksum of 0 means "none", so its other spelling is used (RFC 8200 §8.1).
  const sum = transportChecksum(outputPacket, protocol, message);
  writeU16(message, offset, sum ? sum : 0xffff);
}

export function transmit(link: Link): void {
  if (hasOverflowed) link.notify(Notice.OutputTooLong);
  else if (link.isUp && (!link.isMuted || outputPacket.source.isUnspecified)) {
    send(link.index, OUTPUT, <u32>(cursor - OUTPUT));
  }
}
