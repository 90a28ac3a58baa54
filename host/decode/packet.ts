import { isMulticast, readAddress } from "../net/address.ts";
import {
  checksum,
  IPV6_HEADER,
  type Packet,
  Protocol,
  parsePacket,
  parseUdp,
  transportSum,
  viewOf,
} from "../net/packet.ts";
import { WireError } from "../wire/cursor.ts";
import { CLIENT_PORT, type DraftCodes, SERVER_PORT } from "../wire/index.ts";
import type { Frame } from "./capture.ts";
import { explainDhcp } from "./dhcpv6.ts";
import type { Fields } from "./fields.ts";
import { explainIcmp } from "./icmpv6.ts";
import { findIpv6 } from "./link-layer.ts";
import { findMplOption } from "./mpl.ts";
import { describeGroup, type GroupDescription } from "./multicast.ts";

export interface PacketExplanation {
  protocol: "dhcpv6" | "icmpv6" | "udp" | "ipv6" | "other";
  source?: string;
  destination?: string;
  hopLimit?: number;
  group?: GroupDescription;
  mpl?: Fields;
  udp?: { sourcePort: number; destinationPort: number; payloadLength: number };
  dhcpv6?: Fields;
  icmpv6?: Fields;
  /** The packet inside IPv6-in-IPv6. */
  inner?: PacketExplanation;
  /** Why no more is said. */
  note?: string;
}

export interface Explanation extends PacketExplanation {
  readonly frame: number;
  readonly time?: number;
  readonly length: number;
  readonly problems: readonly string[];
}

const MAX_TUNNEL_DEPTH = 4;

/** Never throws, whatever the bytes. */
export function explainFrame(frame: Frame, number: number, codes: DraftCodes): Explanation {
  const problems: string[] = [];
  const bytes = findIpv6(frame.linkType, frame.bytes);
  const packet: PacketExplanation =
    typeof bytes === "string" ? { protocol: "other", note: bytes } : explainPacket(bytes, codes, problems, 0);
  if (frame.bytes.length < frame.wireLength && problems.length > 0) {
    problems.unshift(`the capture kept only ${frame.bytes.length} of its ${frame.wireLength} bytes`);
  }
  return { frame: number, time: frame.time, length: frame.wireLength, ...packet, problems };
}

function explainPacket(bytes: Uint8Array, codes: DraftCodes, problems: string[], depth: number): PacketExplanation {
  const packet = parsePacket(bytes);
  if (!packet) {
    problems.push("the IPv6 packet is shorter than its headers say, or its version is not 6");
    if (bytes.length < IPV6_HEADER) return { protocol: "other" };
    return { protocol: "ipv6", source: readAddress(bytes, 8), destination: readAddress(bytes, 24) };
  }
  const { source, destination, hopLimit, hopByHop, protocol } = packet;
  const explanation: PacketExplanation = { protocol: "ipv6", source, destination, hopLimit };
  if (isMulticast(destination)) explanation.group = describeGroup(destination);
  try {
    explanation.mpl = hopByHop && findMplOption(hopByHop, source, problems);
    if (protocol === Protocol.Udp) Object.assign(explanation, explainUdp(bytes, packet, codes, problems));
    else if (protocol === Protocol.Icmpv6) {
      Object.assign(explanation, { protocol: "icmpv6", icmpv6: explainIcmp(packet, problems) });
      checkSum(bytes, packet, 2, problems);
    } else if (protocol === Protocol.Ipv6 && depth < MAX_TUNNEL_DEPTH) {
      explanation.inner = explainPacket(packet.payload, codes, problems, depth + 1);
    } else explanation.note = protocol === Protocol.Fragment ? "a fragment" : `next header ${protocol}`;
  } catch (error) {
    if (!(error instanceof WireError)) throw error;
    problems.push(`a header is malformed: ${error.message}`);
  }
  return explanation;
}

function explainUdp(bytes: Uint8Array, packet: Packet, codes: DraftCodes, problems: string[]): PacketExplanation {
  const datagram = parseUdp(bytes);
  if (!datagram) throw new WireError("the UDP length does not fit the packet");
  checkSum(bytes, packet, 6, problems);
  const { sourcePort, destinationPort, payload } = datagram;
  const udp = { sourcePort, destinationPort, payloadLength: payload.length };
  if (![sourcePort, destinationPort].some((port) => port === CLIENT_PORT || port === SERVER_PORT))
    return { protocol: "udp", udp };
  return { protocol: "dhcpv6", udp, dhcpv6: explainDhcp(payload, codes, problems) };
}

/** A packet captured before its network card filled in the checksum holds the pseudo-header's sum there. It is valid. */
function checkSum(bytes: Uint8Array, { protocol, payload }: Packet, offset: number, problems: string[]): void {
  const field = viewOf(payload).getUint16(offset);
  const isOffloaded = field === checksum(bytes, 8, IPV6_HEADER, protocol + payload.length);
  if (!isOffloaded && transportSum(bytes, protocol, payload) !== 0xffff) problems.push("the checksum is wrong");
}
