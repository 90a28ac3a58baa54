import { addressBytes, readAddress } from "./address.ts";

export const IPV6_HEADER = 40;
export const UDP_HEADER = 8;

export enum Protocol {
  HopByHop = 0,
  Udp = 17,
  Ipv6 = 41,
  Routing = 43,
  Fragment = 44,
  Icmpv6 = 58,
  DestinationOptions = 60,
}

export interface Endpoints {
  readonly source: string;
  readonly destination: string;
  readonly hopLimit?: number;
}

export interface Datagram extends Endpoints {
  readonly sourcePort: number;
  readonly destinationPort: number;
  readonly payload: Uint8Array;
}

export interface Packet extends Endpoints {
  readonly hopLimit: number;
  /** The options of the hop-by-hop header, if there is one. */
  readonly hopByHop?: Uint8Array;
  /** The protocol and the bytes that follow the extension headers. */
  readonly protocol: number;
  readonly payload: Uint8Array;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** The ones' complement sum of big-endian 16-bit words, folded and not inverted (RFC 1071). */
export function checksum(bytes: Uint8Array, start = 0, end = bytes.length, initial = 0): number {
  let sum = initial;
  for (let at = start; at < end; at += 2) sum += ((bytes[at] ?? 0) << 8) | (at + 1 < end ? (bytes[at + 1] ?? 0) : 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return sum;
}

/** The sum over the pseudo-header and `message`: 0xffff if the checksum in it is right (RFC 8200 §8.1). */
export function transportSum(packet: Uint8Array, protocol: number, message: Uint8Array): number {
  return checksum(message, 0, message.length, checksum(packet, 8, IPV6_HEADER, protocol + message.length));
}

/** Fills in the checksum of a UDP or ICMPv6 packet, in place. Other packets are left as they are. */
export function fillChecksum(packet: Uint8Array): Uint8Array {
  const upper = findUpperLayer(packet);
  const offset = upper?.protocol === Protocol.Udp ? 6 : 2;
  if (upper?.protocol !== Protocol.Udp && upper?.protocol !== Protocol.Icmpv6) return packet;
  if (upper.payload.length < offset + 2) return packet;
  const view = viewOf(upper.payload);
  view.setUint16(offset, 0);
  view.setUint16(offset, 0xffff - transportSum(packet, upper.protocol, upper.payload) || 0xffff);
  return packet;
}

export function buildPacket(endpoints: Endpoints, protocol: number, payload: Uint8Array): Uint8Array {
  const packet = new Uint8Array(IPV6_HEADER + payload.length);
  packet.set([0x60, 0, 0, 0, payload.length >> 8, payload.length, protocol, endpoints.hopLimit ?? 64]);
  packet.set(addressBytes(endpoints.source), 8);
  packet.set(addressBytes(endpoints.destination), 24);
  packet.set(payload, IPV6_HEADER);
  return packet;
}

export function buildUdp(datagram: Datagram): Uint8Array {
  const segment = new Uint8Array(UDP_HEADER + datagram.payload.length);
  const view = viewOf(segment);
  view.setUint16(0, datagram.sourcePort);
  view.setUint16(2, datagram.destinationPort);
  view.setUint16(4, segment.length);
  segment.set(datagram.payload, UDP_HEADER);
  return fillChecksum(buildPacket(datagram, Protocol.Udp, segment));
}

/** `message` starts at the ICMPv6 type. The hop limit defaults to neighbour discovery's 255. */
export function buildIcmp(endpoints: Endpoints, message: Uint8Array): Uint8Array {
  return fillChecksum(buildPacket({ hopLimit: 255, ...endpoints }, Protocol.Icmpv6, message));
}

/** Undefined if the bytes are not a whole IPv6 packet. The result shares their memory. */
export function parsePacket(bytes: Uint8Array): Packet | undefined {
  const upper = findUpperLayer(bytes);
  if (!upper) return undefined;
  return { source: readAddress(bytes, 8), destination: readAddress(bytes, 24), hopLimit: bytes[7] ?? 0, ...upper };
}

/** Undefined if the bytes are not a whole UDP datagram. The checksum is not checked. */
export function parseUdp(bytes: Uint8Array): Datagram | undefined {
  const packet = parsePacket(bytes);
  if (packet?.protocol !== Protocol.Udp || packet.payload.length < UDP_HEADER) return undefined;
  const view = viewOf(packet.payload);
  const length = view.getUint16(4);
  if (length < UDP_HEADER || length > packet.payload.length) return undefined;
  return {
    source: packet.source,
    destination: packet.destination,
    hopLimit: packet.hopLimit,
    sourcePort: view.getUint16(0),
    destinationPort: view.getUint16(2),
    payload: packet.payload.subarray(UDP_HEADER, length),
  };
}

function findUpperLayer(bytes: Uint8Array): Pick<Packet, "hopByHop" | "protocol" | "payload"> | undefined {
  if (bytes.length < IPV6_HEADER || (bytes[0] ?? 0) >> 4 !== 6) return undefined;
  const end = IPV6_HEADER + viewOf(bytes).getUint16(4);
  if (end > bytes.length) return undefined;
  let protocol = bytes[6] ?? 0;
  let at = IPV6_HEADER;
  let hopByHop: Uint8Array | undefined;
  while (protocol === Protocol.HopByHop || protocol === Protocol.Routing || protocol === Protocol.DestinationOptions) {
    const next = at + 8 * ((bytes[at + 1] ?? 0) + 1);
    if (next > end) return undefined;
    if (protocol === Protocol.HopByHop) hopByHop = bytes.subarray(at + 2, next);
    protocol = bytes[at] ?? 0;
    at = next;
  }
  return { hopByHop, protocol, payload: bytes.subarray(at, end) };
}
