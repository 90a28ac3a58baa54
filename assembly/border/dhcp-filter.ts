/** Keeps DHCPv6 from outside out of the mesh, since it could change the MPL parameters there (RFC 7774 §4). */
import { DhcpPeer, MAX_DHCP_PEERS, Section } from "../generated/boundary";
import { loadSection } from "../node/stored";
import { readU8, readU16 } from "../wire/bytes";
import { ExtensionHeader, Ipv6Packet, MIN_EXTENSION_HEADER_SIZE, Protocol } from "../wire/ipv6";
import { Port, UdpDatagram } from "../wire/udp";

const ROUTING_HEADER: u32 = 43;
const AUTHENTICATION_HEADER: u32 = 51;
const LEADING_TO_PORT: u64 =
  (1 << Protocol.HopByHop) |
  (1 << ROUTING_HEADER) |
  (1 << Protocol.Fragment) |
  (1 << AUTHENTICATION_HEADER) |
  (1 << Protocol.DestinationOptions) |
  (1 << Protocol.Udp);
const FRAGMENT_OFFSET_MASK: u32 = 0xfff8;

const PEERS = memory.data(MAX_DHCP_PEERS * DhcpPeer.SIZE, 8);
let peersSize: u32 = 0;

export function loadPeers(): void {
  peersSize = loadSection(Section.DhcpPeers, PEERS, MAX_DHCP_PEERS * DhcpPeer.SIZE);
}

export function isBarred(packet: Ipv6Packet): bool {
  for (let offset: u32 = 0; offset + DhcpPeer.SIZE <= peersSize; offset += DhcpPeer.SIZE) {
    const peer = changetype<DhcpPeer>(PEERS + offset);
    if (packet.source.sharesPrefix(peer.address, peer.prefixLength)) return false;
  }
  return mayBeDhcp(packet);
}

/** A first fragment that ends before its port could be anything (RFC 7112). A later one is useless without it. */
function mayBeDhcp(packet: Ipv6Packet): bool {
  let protocol = packet.nextHeader;
  let at = packet.payload;
  while (protocol < 64 && (LEADING_TO_PORT >> protocol) & 1) {
    if (at + MIN_EXTENSION_HEADER_SIZE > packet.end) return true;
    if (protocol === <u32>Protocol.Udp) return changetype<UdpDatagram>(at).destinationPort - Port.DhcpClient <= 1;
    const header = changetype<ExtensionHeader>(at);
    if (protocol === <u32>Protocol.Fragment) {
      if (readU16(header, 2) & FRAGMENT_OFFSET_MASK) return false;
      at += MIN_EXTENSION_HEADER_SIZE;
    } else at += protocol === AUTHENTICATION_HEADER ? (readU8(header, 1) + 2) * 4 : header.size;
    protocol = header.nextHeader;
  }
  return false;
}
