/** The relay agent (RFC 8415 §19). It keeps nothing about a client: the way back is in the Relay-reply. */
import { Drop, MAX_LINKS, Notice, Template } from "../generated/boundary";
import { Link } from "../node/link";
import { beginUdp, putAddress, putBytes, putOption, putU8, putU16, putU32, sendUdp } from "../node/output";
import { now, SECOND } from "../node/time";
import { Address, UNSPECIFIED } from "../wire/address";
import { addressOf, readU8 } from "../wire/bytes";
import { ALL_RELAYS_AND_SERVERS, Message, MessageType, OptionCode } from "../wire/dhcpv6";
import { HOP_COUNT_LIMIT, RelayMessage } from "../wire/dhcpv6-relay";
import { Ipv6Packet } from "../wire/ipv6";
import { findOption } from "../wire/options";
import { Port } from "../wire/udp";
import { client, config, link, selectClient, upstream } from "./client";
import { elapsedSecondsOf, fingerprintOf, hasCredit, isCopy, noteRelayed, volunteers } from "./relay-damping";
import { destinationAt, isUplink, linkAddressFor, mayAnswer, selectWayUp, sourceFor } from "./relay-paths";
import { putTemplate } from "./settings";

const UNICAST_HOP_LIMIT: u32 = 64;
const MULTICAST_HOP_LIMIT: u32 = 8;
/** Types that only ever travel toward a client. */
const DOWNWARD_TYPES: u32 = (1 << MessageType.Advertise) | (1 << MessageType.Reply) | (1 << MessageType.Reconfigure);

/** A client that has tried this long, while nothing has come down for QUIET_MS, puts our way up in doubt. */
const DOUBT_AFTER_S: u32 = 120;
const QUIET_MS: u32 = 600 * SECOND;

export function relayMessage(from: Link, packet: Ipv6Packet, message: Message): Drop {
  if (message.options > packet.end) return Drop.Truncated;
  if (packet.source.isUnspecified) return Drop.BadSource;
  selectClient(from.index);
  const type = message.type;
  if (type === <u32>MessageType.RelayReply) return relayDown(packet, changetype<RelayMessage>(message));
  const isMulticast = packet.destination.isMulticast;
  if (!config.relays || (isMulticast && !packet.destination.equals(ALL_RELAYS_AND_SERVERS))) return Drop.Foreign;
  if (type < <u32>MessageType.RelayForward && (DOWNWARD_TYPES >> type) & 1) return Drop.UnexpectedMessage;
  return selectWayUp() ? relayUp(from, packet.source, isMulticast, message, packet.end) : Drop.NoRelayPath;
}

function relayUp(below: Link, source: Address, isMulticast: bool, message: Message, end: usize): Drop {
  // Down to the client's own message, looking on the way for a relay that is ourselves.
  let inner = message;
  let innerEnd = end;
  let sender = source;
  let hasLooped = false;
  for (let depth: u32 = 0; inner.type === <u32>MessageType.RelayForward; depth++) {
    const wrapper = changetype<RelayMessage>(inner);
    const content = wrapper.findContent(innerEnd);
    if (!content) return Drop.Malformed;
    if (max(depth, wrapper.hopCount) >= HOP_COUNT_LIMIT) return Drop.RelayHopLimit;
    if (sender.equals(below.linkLocal)) hasLooped = true;
    sender = wrapper.peerAddress;
    inner = changetype<Message>(content.body);
    innerEnd = content.end;
  }
  const isInMesh = link === below;
  const isFromAbove = isInMesh && source.equals(upstream);
  // Two nodes that renewed through each other at the same moment can each take the other for the way up.
  if (isFromAbove ? !isMulticast : isInMesh && hasLooped) {
    link.notify(Notice.RelayLoop);
    upstream.mask(0);
    checkWayUp();
    return Drop.None;
  }
  const fingerprint = fingerprintOf(inner, innerEnd);
  const elapsedS = elapsedSecondsOf(inner, innerEnd);
  // The gateway passes on each copy of a retransmission: each is answered, and the answers take different ways.
  const isRepeat = isCopy(fingerprint) && !(elapsedS && isUplink());
  if (isFromAbove || hasLooped || isRepeat || sender.equals(below.linkLocal)) return Drop.RelayEcho;
  if (!hasCredit(below)) return Drop.RelayRateLimit;

  if (!isUplink()) {
    if (isMulticast && isInMesh && !volunteers(source, elapsedS !== 0)) return Drop.None;
    if (elapsedS >= DOUBT_AFTER_S && now > client.answeredAt + QUIET_MS) checkWayUp();
  }
  if (!forward(below, source, message, end)) return Drop.NoRelayPath;
  noteRelayed(below, fingerprint);
  return Drop.None;
}

/** Renews now: the Reply comes through a neighbour that does reach the server. */
function checkWayUp(): void {
  client.renewAt = 0;
  client.refreshAt = 0;
}

function forward(below: Link, peer: Address, message: Message, end: usize): bool {
  const isFromRelay = message.type === <u32>MessageType.RelayForward;
  let wasSent = false;
  for (let index: u32 = 0, server = destinationAt(0); server; server = destinationAt(++index)) {
    beginUdp(Port.DhcpServer, Port.DhcpServer);
    putU16((MessageType.RelayForward << 8) | (isFromRelay ? changetype<RelayMessage>(message).hopCount + 1 : 0));
    putAddress(isFromRelay && !peer.isLinkLocal ? UNSPECIFIED : linkAddressFor(below));
    putAddress(peer);
    putU32((OptionCode.InterfaceId << 16) | 1);
    putU8(below.index);
    putTemplate(Template.RelayOptions);
    putOption(OptionCode.RelayMessage, addressOf(message), <u32>(end - addressOf(message)));
    if (sendTo(server)) wasSent = true;
  }
  return wasSent;
}

function relayDown(packet: Ipv6Packet, reply: RelayMessage): Drop {
  if (packet.destination.isMulticast || !mayAnswer(packet.source)) return Drop.BadSource;
  const content = reply.findContent(packet.end);
  const peer = reply.peerAddress;
  if (!content || peer.isMulticast || peer.isUnspecified) return Drop.Malformed;
  const interfaceId = findOption(reply.options, packet.end, OptionCode.InterfaceId);
  const index = interfaceId && interfaceId.length === 1 ? readU8(interfaceId.body, 0) : MAX_LINKS;
  if (index >= MAX_LINKS) return Drop.NoRelayPath;

  const above = client;
  const isFromAbove = packet.source.equals(upstream);
  selectClient(index);
  const isForRelay = changetype<Message>(content.body).type === <u32>MessageType.RelayReply;
  beginUdp(Port.DhcpServer, isForRelay ? Port.DhcpServer : Port.DhcpClient);
  putBytes(content.body, content.length);
  if (!config.relays || !sendTo(peer)) return Drop.NoRelayPath;
  if (isFromAbove) above.answeredAt = now;
  return Drop.None;
}

/** On the selected link, if we have an address there of the destination's scope. */
function sendTo(destination: Address): bool {
  const source = sourceFor(destination);
  if (source) sendUdp(link, source, destination, destination.isMulticast ? MULTICAST_HOP_LIMIT : UNICAST_HOP_LIMIT);
  return source !== null;
}
