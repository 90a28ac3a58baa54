/** What the coordinator sees of DHCPv6: a client for each link, and the relay. */
import { ClientState, Drop, EventKind, MAX_LINKS } from "../generated/boundary";
import { DHCP_EXTENSIONS, RELAY } from "../limits";
import { Link, linkAt } from "../node/link";
import { ALL_RELAYS_AND_SERVERS, Message } from "../wire/dhcpv6";
import { Ipv6Packet } from "../wire/ipv6";
import { UdpDatagram } from "../wire/udp";
import { clientAt } from "./client";
import { giveBackAll, LEASES } from "./holdings";
import { ensureDuid, setStartDate } from "./identity";
import { noteOwnMac } from "./mac";
import { receiveMessage } from "./receive";
import { relayMessage } from "./relay";
import { loadSettings, settings } from "./settings";
import { tickClient } from "./states";

export { answer } from "./configuration";
export { restore, save } from "./saved";

let isStopping: bool = false;

export function configure(): void {
  loadSettings();
  for (let index: u32 = 0; index < MAX_LINKS; index++) {
    const client = clientAt(index);
    client.link = linkAt(index);
    client.config = settings.clients(index);
    client.solicitMaxS = client.config.maxRetransmitS;
    client.informMaxS = client.config.maxRetransmitS;
  }
}

/** The date is 0 where the host has none. All links are down. */
export function start(secondsSince2000: u32): void {
  setStartDate(secondsSince2000);
  for (let index: u32 = 0; RELAY && index < MAX_LINKS; index++) {
    if (clientAt(index).config.relays) linkAt(index).setMembership(EventKind.Join, ALL_RELAYS_AND_SERVERS);
  }
}

/** The link's `isUp` has changed. Its MAC and link-local address are set. */
export function followCarrier(link: Link): void {
  const client = clientAt(link.index);
  if (!link.isUp || !client.isEnabled) return;
  ensureDuid(link);
  if (DHCP_EXTENSIONS) noteOwnMac(client);
  client.mustVerify = true;
  client.mustRequest = false;
  client.retryAt = 0;
  client.refreshAt = 0;
}

export function tick(): void {
  for (let index: u32 = 0; index < MAX_LINKS; index++) {
    if (clientAt(index).isEnabled) tickClient(clientAt(index), isStopping);
  }
}

/** UDP length and checksum are checked, and a unicast destination is ours. The payload ends at packet.end. */
export function receiveAsClient(link: Link, packet: Ipv6Packet, datagram: UdpDatagram): Drop {
  return receiveMessage(clientAt(link.index), packet, changetype<Message>(datagram.payload));
}

export function receiveAsRelay(link: Link, packet: Ipv6Packet, datagram: UdpDatagram): Drop {
  return relayMessage(link, packet, changetype<Message>(datagram.payload));
}

export function stop(release: bool): void {
  isStopping = true;
  for (let index: u32 = 0; release && index < MAX_LINKS; index++) giveBackAll(clientAt(index), LEASES);
}

/** After stop(): false while a Release is under way. */
export function hasStopped(): bool {
  for (let index: u32 = 0; index < MAX_LINKS; index++) if (clientAt(index).state !== ClientState.Idle) return false;
  return true;
}
