/** What the coordinator sees of DHCPv6: a client for each link, and the relay. */
import { Drop, EventKind, MAX_LINKS } from "../generated/boundary";
import { DHCP_EXTENSIONS, RELAY } from "../limits";
import { Link } from "../node/link";
import { ALL_RELAYS_AND_SERVERS, Message } from "../wire/dhcpv6";
import { Ipv6Packet } from "../wire/ipv6";
import { UdpDatagram } from "../wire/udp";
import { client, config, link, selectClient } from "./client";
import { ensureDuid, setStartDate } from "./identity";
import { noteOwnMac } from "./mac";
import { receiveMessage } from "./receive";
import { relayMessage } from "./relay";
import { tickClient } from "./states";

export { answer } from "./configuration";
export { restore, save } from "./saved";
export { loadSettings as configure } from "./settings";
export { stop } from "./states";

/** Whether any client was in a state other than Idle after the last tick. */
let isActive: bool = false;

/** The date is 0 where the host has none. All links are down. */
export function start(secondsSince2000: u32): void {
  setStartDate(secondsSince2000);
  for (let index: u32 = 0; RELAY && index < MAX_LINKS; index++) {
    selectClient(index);
    if (config.relays) link.setMembership(EventKind.Join, ALL_RELAYS_AND_SERVERS);
  }
}

/** The link's `isUp` has changed. Its MAC and link-local address are set. */
export function followCarrier(changed: Link): void {
  if (!changed.isUp || !selectClient(changed.index)) return;
  ensureDuid(link);
  if (DHCP_EXTENSIONS) noteOwnMac();
  // It may be another link now, with other servers (RFC 8415 §18.2.12).
  client.mustVerify = true;
  client.mustRequest = false;
  client.refreshAt = 0;
  client.retryAt = 0;
  client.solicitMaxS = config.maxRetransmitS;
  client.informMaxS = config.maxRetransmitS;
}

export function tick(): void {
  isActive = false;
  for (let index: u32 = 0; index < MAX_LINKS; index++) {
    if (selectClient(index)) tickClient();
    if (client.state) isActive = true;
  }
}

/** UDP length and checksum are checked, and a unicast destination is ours. The payload ends at packet.end. */
export function receiveAsClient(from: Link, packet: Ipv6Packet, datagram: UdpDatagram): Drop {
  return selectClient(from.index) ? receiveMessage(packet, changetype<Message>(datagram.payload)) : Drop.Foreign;
}

export function receiveAsRelay(from: Link, packet: Ipv6Packet, datagram: UdpDatagram): Drop {
  return relayMessage(from, packet, changetype<Message>(datagram.payload));
}

/** After stop(): false while a Release is under way. */
export function hasStopped(): bool {
  return !isActive;
}
