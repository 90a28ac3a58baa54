/** Checks what all packets share, and hands each to the family that it is for. */
import * as autoconf from "./autoconf";
import * as border from "./border";
import * as dhcp from "./dhcp";
import { Drop, Role } from "./generated/boundary";
import { AUTOCONF, BORDER, RELAY } from "./limits";
import * as mpl from "./mpl";
import { receiveNeighbourMessage } from "./node/duplicates";
import { findAddress, isInstalled } from "./node/entries";
import { transportChecksum } from "./node/input";
import { Link } from "./node/link";
import { Scope } from "./wire/address";
import { ICMP_HEADER_SIZE, IcmpMessage, IcmpType } from "./wire/icmpv6";
import { ExtensionHeader, Ipv6Packet, MIN_EXTENSION_HEADER_SIZE, ON_LINK_HOP_LIMIT, Protocol } from "./wire/ipv6";
import { Port, UDP_HEADER_SIZE, UdpDatagram } from "./wire/udp";

/** Set when a packet went to a family other than MPL: only then do their ticks have anything new to see. */
export let touchedControl: bool = false;

/** The packet has passed `checkPacket`. */
export function dispatch(link: Link, packet: Ipv6Packet): Drop {
  touchedControl = false;
  const destination = packet.destination;
  if (!destination.isMulticast) {
    // A radio hands up its neighbours' packets too.
    const own = findAddress(link, destination);
    if (!own || !isInstalled(own)) return Drop.Foreign;
  } else if (link.role === <u32>Role.Mesh && packet.nextHeader === <u32>Protocol.HopByHop) {
    const drop = mpl.receiveData(link, packet);
    if (BORDER && !drop) border.fromMesh(link, packet);
    return drop;
  } else if (destination.scope > <u32>Scope.Link && !(BORDER && mayBeListenerMessage(packet))) {
    return BORDER && link.role !== <u32>Role.Mesh ? border.fromOutside(link, packet) : Drop.Foreign;
  }

  let protocol = packet.nextHeader;
  let message = packet.payload;
  if (protocol === <u32>Protocol.HopByHop) {
    if (message + MIN_EXTENSION_HEADER_SIZE > packet.end) return Drop.Truncated;
    protocol = changetype<ExtensionHeader>(message).nextHeader;
    message += changetype<ExtensionHeader>(message).size;
  }
  if (protocol === <u32>Protocol.Udp) return dispatchUdp(link, packet, message);
  if (protocol === <u32>Protocol.Icmpv6) return dispatchIcmp(link, packet, message);
  return protocol === <u32>Protocol.Fragment ? Drop.Fragment : Drop.Foreign;
}

/** MLD sends some of its messages to the group that they are about (RFC 3810 §5.1.15, RFC 2710 §8). */
function mayBeListenerMessage(packet: Ipv6Packet): bool {
  return packet.nextHeader === <u32>Protocol.HopByHop && packet.hopLimit === 1;
}

function dispatchUdp(link: Link, packet: Ipv6Packet, message: usize): Drop {
  const datagram = changetype<UdpDatagram>(message);
  if (message + UDP_HEADER_SIZE > packet.end || message + datagram.length !== packet.end) return Drop.Truncated;
  const isForClient = datagram.destinationPort === <u32>Port.DhcpClient;
  if (!isForClient && !(RELAY && datagram.destinationPort === <u32>Port.DhcpServer)) return Drop.Foreign;
  if (!datagram.checksum || transportChecksum(packet, Protocol.Udp, message)) return Drop.BadChecksum;

  touchedControl = true;
  if (RELAY && !isForClient) return dhcp.receiveAsRelay(link, packet, datagram);
  dhcp.answer.options = 0;
  const drop = dhcp.receiveAsClient(link, packet, datagram);
  if (dhcp.answer.options) mpl.applyParameters(link, dhcp.answer.options, packet.end, dhcp.answer.freshUntil);
  return drop;
}

function dispatchIcmp(link: Link, packet: Ipv6Packet, message: usize): Drop {
  if (message + ICMP_HEADER_SIZE > packet.end) return Drop.Truncated;
  if (transportChecksum(packet, Protocol.Icmpv6, message)) return Drop.BadChecksum;
  const icmp = changetype<IcmpMessage>(message);
  const type = icmp.type;
  touchedControl = type !== <u32>IcmpType.MplControl;

  const isListenerMessage = type - IcmpType.ListenerQuery <= 2 || type === <u32>IcmpType.ListenerReport;
  if (BORDER && isListenerMessage) return border.receiveListenerMessage(link, packet, icmp);
  const isDiscovery = type >= <u32>IcmpType.RouterSolicitation && type <= <u32>IcmpType.NeighbourAdvertisement;
  if (!isDiscovery && touchedControl) return Drop.Foreign;

  if (packet.hopLimit !== ON_LINK_HOP_LIMIT) return Drop.OffLink;
  if (icmp.code) return Drop.Malformed;
  if (!isDiscovery) return mpl.receiveControl(link, packet, icmp);
  if (type >= <u32>IcmpType.NeighbourSolicitation) return receiveNeighbourMessage(link, packet, icmp);
  return AUTOCONF ? autoconf.receive(link, packet, icmp) : Drop.Foreign;
}
