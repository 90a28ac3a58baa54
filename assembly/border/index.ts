/** Multicast between the mesh and the other links, as the coordinator sees it. */
import { Drop, EventKind, MAX_LINKS, Role } from "../generated/boundary";
import { withholdBacklog } from "../mpl";
import { transportChecksum } from "../node/input";
import { Link, linkAt } from "../node/link";
import { IcmpMessage, IcmpType } from "../wire/icmpv6";
import { ExtensionHeader, Ipv6Packet, Protocol } from "../wire/ipv6";
import { MLD_V1_SIZE } from "../wire/mld";
import { loadPeers } from "./dhcp-filter";
import { claim } from "./election";
import { carryIn } from "./forward";
import { followPrefix, groupAt, groupCount, loadGroups, setMembership } from "./groups";
import { receiveListenerMessage, restartQuerier, tickQuerier } from "./querier";

export { fromApplication, fromMesh } from "./forward";
export { receiveListenerMessage } from "./querier";

export function configure(): void {
  loadGroups();
  loadPeers();
}

export function start(): void {
  // Another gateway may have carried it out before this one came.
  if (groupCount) withholdBacklog();
  for (let index: u32 = 0; index < groupCount; index++) setMembership(groupAt(index), EventKind.Join);
}

export function followCarrier(link: Link): void {
  restartQuerier(link);
  if (groupCount && link.isUp && link.role !== <u32>Role.Lan) claim();
}

export function tick(): void {
  for (let index: u32 = 0; index < groupCount; index++) followPrefix(groupAt(index));
  for (let index: u32 = 0; index < MAX_LINKS; index++) tickQuerier(linkAt(index));
}

/** A multicast packet beyond link scope, from an uplink or a LAN. */
export function fromOutside(link: Link, packet: Ipv6Packet): Drop {
  // A version 1 report, and a query about one group, go to the group itself.
  const header = changetype<ExtensionHeader>(packet.payload);
  if (packet.nextHeader === <u32>Protocol.HopByHop && packet.payloadLength > MLD_V1_SIZE) {
    const message = packet.payload + header.size;
    const icmp = changetype<IcmpMessage>(message);
    const isIcmp = header.nextHeader === <u32>Protocol.Icmpv6 && message + MLD_V1_SIZE <= packet.end;
    if (isIcmp && icmp.type - IcmpType.ListenerQuery <= 1) {
      const isSound = !transportChecksum(packet, Protocol.Icmpv6, message);
      return isSound ? receiveListenerMessage(link, packet, icmp) : Drop.BadChecksum;
    }
  }
  return carryIn(link, packet);
}
