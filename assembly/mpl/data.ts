/** Data messages from neighbours (RFC 7731 §9.3). Only their headers are read. */
import { Drop, EventKind, Notice } from "../generated/boundary";
import { BORDER } from "../limits";
import { SEQUENCE_WINDOW } from "../limits/mpl";
import { checkPacket } from "../node/input";
import { Link } from "../node/link";
import { requestSave } from "../node/saved";
import { Scope } from "../wire/address";
import { addressOf } from "../wire/bytes";
import { findHopOption } from "../wire/hop-option";
import { ExtensionHeader, IPV6_HEADER_SIZE, Ipv6Packet, MIN_EXTENSION_HEADER_SIZE, Protocol } from "../wire/ipv6";
import { FIXED_FIELDS_SIZE, MPL_OPTION_TYPE, MplOption, NO_NEXT_HEADER } from "../wire/mpl";
import { FIRST_MESSAGE, retireMessages, storeMessage } from "./buffer";
import { checkDomain, Domain, findDomain } from "./domain";
import { isOwnIdWanted } from "./identity";
import { addSeed, findFreeSeed, findSeed, Seed, wantSeed } from "./seed-set";

/** What the last data message brought, for the border. Both are null unless it was new and from another node. */
@unmanaged
export class Arrival {
  /** The outer header, if the message was a tunnel or empty. */
  tunnel: Ipv6Packet | null;
  /** What was delivered. */
  datagram: Ipv6Packet | null;
}

export const arrival = changetype<Arrival>(memory.data(offsetof<Arrival>(), 4));

/** Link-scope traffic is never carried: it would let a node send neighbour discovery to the whole mesh. */
export function isCarriable(datagram: Ipv6Packet): bool {
  return datagram.destination.isMulticast && datagram.destination.scope > <u32>Scope.Link;
}

export function admit(domain: Domain | null, link: Link): Drop {
  if (!domain || !domain.includes(link)) return Drop.MplUnknownDomain;
  return checkDomain(domain);
}

export function receiveData(link: Link, packet: Ipv6Packet): Drop {
  const header = changetype<ExtensionHeader>(packet.payload);
  if (packet.payloadLength < MIN_EXTENSION_HEADER_SIZE || packet.payloadLength < header.size) return Drop.Truncated;
  const option = changetype<MplOption | null>(findHopOption(header, MPL_OPTION_TYPE));
  if (!option) return Drop.Foreign;
  if (!option.length || option.length < FIXED_FIELDS_SIZE + option.seedIdSize) return Drop.Malformed;
  if (option.isOtherVersion) return Drop.MplVersion;
  if (header.nextHeader === <u32>Protocol.Ipv6) {
    const inner = changetype<Ipv6Packet>(addressOf(header) + header.size);
    const innerDrop = checkPacket(inner, packet.payloadLength - header.size);
    if (innerDrop) return innerDrop;
    if (!isCarriable(inner)) return Drop.MplScope;
  }
  const domain = changetype<Domain>(findDomain(packet.destination));
  const drop = admit(domain, link);
  return drop ? drop : process(domain, link, packet, header, option);
}

/** The entry of the wanted seed. A new one leaves room below the first number heard, since messages overtake. */
export function seedFor(domain: Domain, sequence: u32): Seed | null {
  if (!findFreeSeed() && !findSeed(domain)) return null;
  retireMessages();
  const seed = findSeed(domain);
  return seed ? seed : addSeed(domain, sequence - (SEQUENCE_WINDOW - 1));
}

function process(domain: Domain, link: Link, packet: Ipv6Packet, header: ExtensionHeader, option: MplOption): Drop {
  const sequence = option.sequence;
  wantSeed(packet, option.seedId, option.seedIdSize);
  const seed = seedFor(domain, sequence);
  if (!seed) return Drop.MplSeedSetFull;
  if (BORDER) memory.fill(addressOf(arrival), 0, offsetof<Arrival>());
  updateTimers(seed, link, option);
  if (!seed.hearOf(sequence)) return Drop.None;

  const isOwn = isOwnIdWanted(domain);
  if (isOwn || domain.isQuiet) seed.withholdThrough(sequence);
  const isWithheld = seed.offsetOf(sequence) < seed.withheldBelow;
  if (packet.hopLimit) packet.hopLimit--;
  storeMessage(seed, packet, option);
  if (isOwn) return Drop.None;

  const protocol = header.nextHeader;
  if (BORDER && (protocol === <u32>Protocol.Ipv6 || protocol === NO_NEXT_HEADER)) arrival.tunnel = packet;
  if (protocol === NO_NEXT_HEADER) return Drop.None;
  if (isWithheld) link.notify(Notice.MplWithheld);
  else deliver(domain, link, unwrap(packet, header));
  return Drop.None;
}

/** Consistent and inconsistent transmissions (RFC 7731 §9.2). */
function updateTimers(seed: Seed, link: Link, option: MplOption): void {
  for (let message = FIRST_MESSAGE; message.exists; message = message.next) {
    if (message.seed !== seed || !message.isRunning) continue;
    const lead = <i8>(<u32>message.sequence - option.sequence);
    if (!lead) message.hearConsistent(link);
    else if (lead > 0 && option.isLargest) message.offer();
  }
}

/** The datagram without the tunnel or the hop-by-hop header, for which the host's stack would discard it. */
function unwrap(packet: Ipv6Packet, header: ExtensionHeader): Ipv6Packet {
  const size = header.size;
  if (header.nextHeader === <u32>Protocol.Ipv6) return changetype<Ipv6Packet>(addressOf(header) + size);
  packet.nextHeader = header.nextHeader;
  packet.payloadLength -= size;
  memory.copy(addressOf(packet) + size, addressOf(packet), IPV6_HEADER_SIZE);
  return changetype<Ipv6Packet>(addressOf(packet) + size);
}

function deliver(domain: Domain, link: Link, datagram: Ipv6Packet): void {
  // Saved because a node restarts on its default timers, while its neighbours answer at the pace of these.
  const quietMs = domain.neededQuietMs;
  if (domain.saved.quietMs !== quietMs) requestSave();
  domain.saved.quietMs = quietMs;
  link.emit(EventKind.Deliver, 0, addressOf(datagram), datagram.length);
  if (BORDER) arrival.datagram = datagram;
}
