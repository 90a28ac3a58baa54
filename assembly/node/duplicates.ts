/** What neighbour solicitations and advertisements say about our addresses (RFC 4862 §5.4.3, §5.4.4). */
import { Drop, Entry, EntryState, Notice, Origin, Role } from "../generated/boundary";
import { AUTOCONF } from "../limits";
import { ALL_NODES, MAC_SIZE } from "../wire/address";
import { bytesEqual } from "../wire/bytes";
import { IcmpMessage, IcmpType } from "../wire/icmpv6";
import { Ipv6Packet } from "../wire/ipv6";
import { areNdOptionsWhole, findNdOption, NdOptionType, NeighbourFlag, NeighbourMessage } from "../wire/nd";
import { findAddress, linkOf, withdraw } from "./entries";
import { Link } from "./link";
import { beginIcmp, putAddress, putNdOption, putU32, sendIcmp } from "./output";
import { isProbing, probeOf, solicitedNodeOf } from "./probe";
import { afterSeconds } from "./time";

/** A link-local or manual address that another node has is probed again after this long. */
const RETRY_S: u32 = 60;

export function receiveNeighbourMessage(link: Link, packet: Ipv6Packet, icmp: IcmpMessage): Drop {
  const message = changetype<NeighbourMessage>(icmp);
  if (!areNdOptionsWhole(message.options, packet.end)) return Drop.Malformed;
  const entry = findAddress(link, message.target);
  if (!entry || entry.link !== link.index) return Drop.Foreign;

  if (icmp.type === <u32>IcmpType.NeighbourAdvertisement) {
    if (packet.destination.isMulticast && message.flags & NeighbourFlag.Solicited) return Drop.Malformed;
    if (!isProbing(entry)) return Drop.Foreign;
  } else {
    // Address resolution is the business of the host's stack.
    if (!packet.source.isUnspecified) return Drop.Foreign;
    if (!packet.destination.equals(solicitedNodeOf(entry.address))) return Drop.Malformed;
    if (findNdOption(message.options, packet.end, NdOptionType.SourceLinkAddress)) return Drop.Malformed;
    const nonce = findNdOption(message.options, packet.end, NdOptionType.Nonce);
    if (nonce && bytesEqual(nonce.body, entry.mac, MAC_SIZE)) return Drop.OwnProbe;
  }

  if (isProbing(entry)) giveUp(entry);
  else advertiseAddress(link, entry);
  return Drop.None;
}

function giveUp(entry: Entry): void {
  withdraw(entry, EntryState.Duplicate);
  probeOf(entry).dueAt = afterSeconds(RETRY_S);
  if (entry.origin === <u32>Origin.LinkLocal) linkOf(entry).isMuted = true;
  linkOf(entry).notifyAbout(Notice.DuplicateAddress, entry.address);
}

/** Tells all neighbours that the address is at our MAC (RFC 4861 §7.2.4, §7.2.6). A radio may have no IP stack to. */
export function advertiseAddress(link: Link, entry: Entry): void {
  beginIcmp(IcmpType.NeighbourAdvertisement);
  putU32((NeighbourFlag.Override | (AUTOCONF && link.role === <u32>Role.Lan ? NeighbourFlag.Router : 0)) << 24);
  putAddress(entry.address);
  putNdOption(NdOptionType.TargetLinkAddress, link.mac);
  sendIcmp(link, entry.address, ALL_NODES);
}
