/**
 * Where the relay sends, and how it names a link. A mesh has no unicast routes, so each node passes messages to the
 * neighbour that its own last Reply came from. Those neighbours form a tree with the gateway at its root.
 */
import { ClientState, LeaseType, MAX_LINKS, Role, Template } from "../generated/boundary";
import { globalAddressOf } from "../node/entries";
import { Link } from "../node/link";
import { ADDRESS_SIZE, Address, addressAt, Scope, UNSPECIFIED } from "../wire/address";
import { ALL_SERVERS } from "../wire/dhcpv6-relay";
import { Client, clientAt } from "./client";
import { firstMatch, Standing } from "./holdings";
import { findTemplate } from "./settings";

/** The client of the link toward the servers: an uplink before a mesh, and one that has answered before any other. */
export function findWayUp(): Client | null {
  let best: Client | null = null;
  let bestRank: u32 = 0;
  for (let index: u32 = 0; index < MAX_LINKS; index++) {
    const client = clientAt(index);
    const isUplink = client.link.role === <u32>Role.Uplink;
    const isAnswered = !client.upstream.isUnspecified;
    const rank: u32 = (isAnswered ? (client.state === ClientState.Rebinding ? 2 : 4) : 0) + (isUplink ? 1 : 0);
    if (client.link.isUp && rank > bestRank) {
      best = client;
      bestRank = rank;
    }
  }
  return best;
}

/** The configured servers on an uplink, or else the one that answered us, or else All_DHCP_Servers. Null past the last. */
export function destinationAt(up: Client, index: u32): Address | null {
  const servers = up.link.role === <u32>Role.Uplink ? findTemplate(Template.RelayServers) : null;
  if (servers) return index < servers.length / ADDRESS_SIZE ? addressAt(servers.body, index * ADDRESS_SIZE) : null;
  if (index) return null;
  return up.upstream.isUnspecified ? ALL_SERVERS : up.upstream;
}

/** Only the servers that we relay to may send anything in from outside (RFC 7774 §4). */
export function mayAnswer(up: Client, source: Address): bool {
  // A Reconfigure comes down the path that the server saw last, and the tree may have changed since.
  if (up.link.role === <u32>Role.Mesh) return up.isEnabled && source.isLinkLocal;
  if (up.link.role !== <u32>Role.Uplink) return false;
  for (let index: u32 = 0, server = destinationAt(up, 0); server; server = destinationAt(up, ++index)) {
    if (server.isMulticast || server.equals(source)) return true;
  }
  return false;
}

export function sourceFor(link: Link, destination: Address): Address | null {
  const isOnLink = destination.isLinkLocal || (destination.isMulticast && destination.scope <= <u32>Scope.Link);
  return isOnLink ? link.linkLocal : globalAddressOf(link);
}

/** The address from which a server tells the subnet of a link's clients (RFC 8415 §19.1.1). */
export function linkAddressFor(down: Client, up: Client): Address {
  const configured = findTemplate(Template.RelayLinkAddress + down.link.index);
  if (configured && configured.length === ADDRESS_SIZE) return changetype<Address>(configured.body);
  // A mesh shares the subnet that its way up is leased from: the server knows that one.
  const isMesh = down.link.role === <u32>Role.Mesh;
  const lease = isMesh ? firstMatch(up, LeaseType.Address | Standing.Held) : null;
  if (lease) return lease.address;
  const own = globalAddressOf(isMesh ? up.link : down.link);
  return own ? own : isMesh ? UNSPECIFIED : down.link.linkLocal;
}
