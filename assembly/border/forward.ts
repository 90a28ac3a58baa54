/** Carries datagrams of the chosen groups between the mesh, the uplink and the LANs. */
import { BorderGroup, Drop, MAX_LINKS, Notice, Role } from "../generated/boundary";
import { send } from "../host";
import { arrival, findDomain, originate, seed } from "../mpl";
import { Link, linkAt } from "../node/link";
import { addressOf } from "../wire/bytes";
import { Ipv6Packet } from "../wire/ipv6";
import { isBarred } from "./dhcp-filter";
import { hearClaim, isFromUplink, mayUseUplink, UPLINK_FLOW_LABEL, upstream } from "./election";
import { findGroup, groupCount, hasPath } from "./groups";
import { isWanted, membershipOf } from "./listeners";
import { isQuerier } from "./querier";

/** What no router forwards (RFC 4291 §2.5.2, §2.5.3, §2.5.6; RFC 8200 §3). */
function checkRoutable(datagram: Ipv6Packet): Drop {
  if (!datagram.source.network || datagram.source.isLinkLocal) return Drop.BadSource;
  return datagram.hopLimit > 1 ? Drop.None : Drop.BorderHopLimit;
}

/** Sends the datagram on every uplink and LAN that should have it, but for the one that it came from. */
function sendOutside(group: BorderGroup, datagram: Ipv6Packet, origin: u32, from: Link | null): void {
  datagram.hopLimit--;
  for (let index: u32 = 0; index < MAX_LINKS; index++) {
    const link = linkAt(index);
    if (link === from || !link.isUp || !hasPath(group, origin, link.role)) continue;
    const isOurs =
      link.role === <u32>Role.Lan
        ? isQuerier(link) && isWanted(membershipOf(group, link), datagram.source)
        : link === upstream() && mayUseUplink();
    if (isOurs) send(index, addressOf(datagram), datagram.length);
  }
}

/** The datagram may have gone to other links already, so a refusal here is no drop. */
function sendInside(group: BorderGroup, datagram: Ipv6Packet, flowLabel: u32): void {
  const domain = findDomain(group.domain);
  if (!domain || originate(domain, datagram, flowLabel)) linkAt(0).notifyAbout(Notice.BorderNotSeeded, group.address);
}

/** A multicast packet beyond link scope, from an uplink or a LAN. */
export function fromOutside(link: Link, datagram: Ipv6Packet): Drop {
  const group = findGroup(datagram.destination);
  const isUplink = link.role === <u32>Role.Uplink;
  if (!group) return Drop.BorderGroup;
  const entersMesh = hasPath(group, link.role, Role.Mesh);
  if (!entersMesh && !hasPath(group, link.role, Role.Uplink)) return Drop.BorderGroup;
  if (isUplink && !group.source.isUnspecified && !group.source.equals(datagram.source)) return Drop.BorderGroup;
  const drop = checkRoutable(datagram);
  if (drop) return drop;
  if (isBarred(datagram)) return Drop.BorderDhcp;
  if (isUplink ? link !== upstream() || !mayUseUplink() : !isQuerier(link)) return Drop.None;

  sendOutside(group, datagram, link.role, link);
  if (entersMesh) sendInside(group, datagram, isUplink ? UPLINK_FLOW_LABEL : 0);
  return Drop.None;
}

/** Follows a data message that MPL has taken. What came from an uplink never returns to one, so no loop can form. */
export function fromMesh(link: Link, _packet: Ipv6Packet): void {
  if (!groupCount) return;
  const tunnel = arrival.tunnel;
  const datagram = arrival.datagram;
  let origin = Role.Mesh;
  if (tunnel && isFromUplink(tunnel)) {
    origin = Role.Uplink;
    hearClaim(link, tunnel);
  }
  if (!datagram) return;
  const group = findGroup(datagram.destination);
  if (!group) return;
  if (checkRoutable(datagram)) link.notifyAbout(Notice.BorderNotForwarded, datagram.source);
  else sendOutside(group, datagram, origin, null);
}

/** An application on the gateway is a member of the mesh like any other. */
export function fromApplication(datagram: Ipv6Packet): Drop {
  const group = findGroup(datagram.destination);
  if (!group) return seed(datagram);
  if (!checkRoutable(datagram)) {
    sendOutside(group, datagram, Role.Mesh, null);
    datagram.hopLimit++;
  }
  sendInside(group, datagram, 0);
  return Drop.None;
}
