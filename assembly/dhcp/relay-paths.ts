/**
 * Where the relay sends, and how it names a link. A mesh has no unicast routes, so each node passes messages to the
 * neighbour that its own last Reply came from. Those neighbours form a tree with the gateway at its root.
 * The selected client is that of the link toward the servers.
 */
import { LeaseType, MAX_LINKS, Role, Template } from "../generated/boundary";
import { globalAddressOf } from "../node/entries";
import { Link } from "../node/link";
import { ADDRESS_SIZE, Address, addressAt, Scope, UNSPECIFIED } from "../wire/address";
import { ALL_SERVERS } from "../wire/dhcpv6-relay";
import { config, During, isIn, link, selectClient, upstream } from "./client";
import { firstMatch, Standing } from "./holdings";
import { findTemplate } from "./settings";

/** Selects a link that is up: one whose server still answers, else one whose server once did, else any uplink. */
export function selectWayUp(): bool {
  let best: u32 = 0;
  let bestRank: u32 = 0;
  for (let index: u32 = 0; index < MAX_LINKS; index++) {
    selectClient(index);
    const rank: u32 = (upstream.isUnspecified ? 0 : isIn(During.Rebinding) ? 2 : 4) + <u32>isUplink();
    if (link.isUp && rank > bestRank) {
      best = index;
      bestRank = rank;
    }
  }
  selectClient(best);
  return bestRank !== 0;
}

export function isUplink(): bool {
  return link.role === <u32>Role.Uplink;
}

/** An uplink's configured servers, or else the one that answered us, or else All_DHCP_Servers. Null past the last. */
export function destinationAt(index: u32): Address | null {
  const servers = findTemplate(Template.RelayServers);
  if (servers && isUplink()) {
    return index < servers.length / ADDRESS_SIZE ? addressAt(servers.body, index * ADDRESS_SIZE) : null;
  }
  if (index) return null;
  return upstream.isUnspecified ? ALL_SERVERS : upstream;
}

/** Only the servers that we relay to may send anything in from outside (RFC 7774 §4). */
export function mayAnswer(source: Address): bool {
  // A Reconfigure comes down the path that the server saw last, and the tree may have changed since.
  if (!isUplink()) return config.isEnabled !== 0 && source.isLinkLocal;
  for (let index: u32 = 0, server = destinationAt(0); server; server = destinationAt(++index)) {
    if (server.isMulticast || server.equals(source)) return true;
  }
  return false;
}

export function sourceFor(destination: Address): Address | null {
  const isOnLink = destination.isMulticast ? destination.scope <= <u32>Scope.Link : destination.isLinkLocal;
  return isOnLink ? link.linkLocal : globalAddressOf(link);
}

/** The address from which a server tells the subnet of the clients below (RFC 8415 §19.1.1). */
export function linkAddressFor(below: Link): Address {
  const configured = findTemplate(Template.RelayLinkAddress + below.index);
  if (configured && configured.length === ADDRESS_SIZE) return changetype<Address>(configured.body);
  // A mesh shares the subnet that its way up is leased from: the server knows that one.
  const isMesh = below.role === <u32>Role.Mesh;
  const lease = firstMatch(LeaseType.Address | Standing.Held);
  if (isMesh && lease) return lease.address;
  const own = globalAddressOf(isMesh ? link : below);
  return own ? own : isMesh ? UNSPECIFIED : below.linkLocal;
}
