/** The relay agent (RFC 8415 §19). It keeps nothing about a client: the way back is in the Relay-reply. */
import { ClientState, Drop, MAX_LINKS, Notice, Role, Template } from "../generated/boundary";
import { Link } from "../node/link";
import { beginUdp, putAddress, putBytes, putOption, putU8, putU16, putU32, sendUdp } from "../node/output";
import { now, SECOND } from "../node/time";
import { UNSPECIFIED } from "../wire/address";
import { addressOf, readU8 } from "../wire/bytes";
import { ALL_RELAYS_AND_SERVERS, Message, MessageType, OptionCode } from "../wire/dhcpv6";
import { HOP_COUNT_LIMIT, RelayMessage } from "../wire/dhcpv6-relay";
import { Ipv6Packet } from "../wire/ipv6";
import { findOption } from "../wire/options";
import { Port } from "../wire/udp";
import { Client, clientAt } from "./client";
import { elapsedSecondsOf, fingerprintOf, hasCredit, isCopy, noteRelayed, volunteers } from "./relay-damping";
import { destinationAt, findWayUp, linkAddressFor, mayAnswer, sourceFor } from "./relay-paths";
import { putTemplate } from "./settings";

const UNICAST_HOP_LIMIT: u32 = 64;
const MULTICAST_HOP_LIMIT: u32 = 8;
/** Types that only ever travel toward a client. */
const DOWNWARD_TYPES: u32 = (1 << MessageType.Advertise) | (1 << MessageType.Reply) | (1 << MessageType.Reconfigure);

/** A client that has tried this long, with nothing coming down to us for as long as QUIET_MS, puts our way up in doubt. */
const DOUBT_AFTER_S: u32 = 20;
const QUIET_MS: u32 = 300 * SECOND;

export function relayMessage(link: Link, packet: Ipv6Packet, message: Message): Drop {
  if (message.options > packet.end) return Drop.Truncated;
  if (packet.source.isUnspecified) return Drop.BadSource;
  const client = clientAt(link.index);
  if (message.type === <u32>MessageType.RelayReply) return relayDown(client, packet, changetype<RelayMessage>(message));
  if (!client.config.relays) return Drop.Foreign;
  if (packet.destination.isMulticast && !packet.destination.equals(ALL_RELAYS_AND_SERVERS)) return Drop.Foreign;
  if (message.type < <u32>MessageType.RelayForward && (DOWNWARD_TYPES >> message.type) & 1)
    return Drop.UnexpectedMessage;
  return relayUp(client, packet, message);
}

function relayUp(down: Client, packet: Ipv6Packet, message: Message): Drop {
  const up = findWayUp();
  if (!up) return Drop.NoRelayPath;
  const link = down.link;
  const isFromRelay = message.type === <u32>MessageType.RelayForward;

  // Down to the client's own message, looking for our own address on the way.
  let inner = message;
  let end = packet.end;
  let sender = packet.source;
  let hasLooped = false;
  for (let depth: u32 = 0; inner.type === <u32>MessageType.RelayForward; depth++) {
    const wrapper = changetype<RelayMessage>(inner);
    const content = wrapper.findContent(end);
    if (!content) return Drop.Malformed;
    if (depth >= HOP_COUNT_LIMIT || wrapper.hopCount >= HOP_COUNT_LIMIT) return Drop.RelayHopLimit;
    if (sender.equals(link.linkLocal)) hasLooped = true;
    sender = wrapper.peerAddress;
    inner = changetype<Message>(content.body);
    end = content.end;
  }
  const isFromAbove = up === down && packet.source.equals(up.upstream);
  if (hasLooped || (isFromAbove && isFromRelay && !packet.destination.isMulticast)) return leaveLoop(up);
  const fingerprint = fingerprintOf(inner, end);
  if (isFromAbove || sender.equals(link.linkLocal) || isCopy(fingerprint)) return Drop.RelayEcho;
  if (!hasCredit(link)) return Drop.RelayRateLimit;

  if (up.link.role === <u32>Role.Mesh) {
    const elapsedS = elapsedSecondsOf(inner, end);
    if (elapsedS >= DOUBT_AFTER_S && now > up.answeredAt + QUIET_MS) checkWayUp(up);
    if (up === down && packet.destination.isMulticast && !volunteers(packet.source, elapsedS)) return Drop.None;
  }
  if (!forward(down, up, packet, message)) return Drop.NoRelayPath;
  noteRelayed(link, fingerprint);
  return Drop.None;
}

/** Two nodes that renewed through each other at the same moment can each take the other for the way up. */
function leaveLoop(up: Client): Drop {
  if (up.link.role !== <u32>Role.Mesh) return Drop.RelayEcho;
  up.link.notify(Notice.RelayLoop);
  up.upstream.mask(0);
  checkWayUp(up);
  return Drop.None;
}

/** The Reply comes through a neighbour that does reach the server. */
function checkWayUp(up: Client): void {
  if (up.state === ClientState.Bound) up.renewAt = 0;
  if (up.state === ClientState.Informed) up.refreshAt = 0;
}

function forward(down: Client, up: Client, packet: Ipv6Packet, message: Message): bool {
  const isFromRelay = message.type === <u32>MessageType.RelayForward;
  const hopCount = isFromRelay ? changetype<RelayMessage>(message).hopCount + 1 : 0;
  let wasSent = false;
  for (let index: u32 = 0, server = destinationAt(up, 0); server; server = destinationAt(up, ++index)) {
    const source = sourceFor(up.link, server);
    if (!source) continue;
    beginUdp(Port.DhcpServer, Port.DhcpServer);
    putU16((MessageType.RelayForward << 8) | hopCount);
    putAddress(isFromRelay && !packet.source.isLinkLocal ? UNSPECIFIED : linkAddressFor(down, up));
    putAddress(packet.source);
    putU32((OptionCode.InterfaceId << 16) | 1);
    putU8(down.link.index);
    putTemplate(Template.RelayOptions);
    putOption(OptionCode.RelayMessage, addressOf(message), <u32>(packet.end - addressOf(message)));
    sendUdp(up.link, source, server, server.isMulticast ? MULTICAST_HOP_LIMIT : UNICAST_HOP_LIMIT);
    wasSent = true;
  }
  return wasSent;
}

function relayDown(up: Client, packet: Ipv6Packet, reply: RelayMessage): Drop {
  if (packet.destination.isMulticast || !mayAnswer(up, packet.source)) return Drop.BadSource;
  const content = reply.findContent(packet.end);
  const peer = reply.peerAddress;
  if (!content || peer.isMulticast || peer.isUnspecified) return Drop.Malformed;
  const interfaceId = findOption(reply.options, packet.end, OptionCode.InterfaceId);
  const index = interfaceId && interfaceId.length === 1 ? readU8(interfaceId.body, 0) : MAX_LINKS;
  if (index >= MAX_LINKS || !clientAt(index).config.relays) return Drop.NoRelayPath;
  const link = clientAt(index).link;
  const source = sourceFor(link, peer);
  if (!source || !link.isUp) return Drop.NoRelayPath;

  if (packet.source.equals(up.upstream)) up.answeredAt = now;
  const isForRelay = changetype<Message>(content.body).type === <u32>MessageType.RelayReply;
  beginUdp(Port.DhcpServer, isForRelay ? Port.DhcpServer : Port.DhcpClient);
  putBytes(content.body, content.length);
  sendUdp(link, source, peer, UNICAST_HOP_LIMIT);
  return Drop.None;
}
