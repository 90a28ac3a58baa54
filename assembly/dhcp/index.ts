import { Drop } from "../generated/boundary";
import { Link } from "../node/link";
import { Ipv6Packet } from "../wire/ipv6";
import { UdpDatagram } from "../wire/udp";

/** Reads this family's sections with loadSection (node/stored.ts). */
export function configure(): void {}

/** The link's `isUp` has changed. Its MAC and link-local address are set. */
export function followCarrier(_link: Link): void {}

/** Does what is due, and asks isDue (node/time.ts) about every deadline that it holds. Runs several times an input. */
export function tick(): void {}

/** Reads this family's saved sections. Entries are back already; deadlines go through restoredTime (node/saved.ts). */
export function restore(): void {}

/** Puts this family's sections with putOption. It is called after requestSave (node/saved.ts). */
export function save(): void {}

/** receiveAsClient fills this in when it takes a Reply that carries configuration; the coordinator passes it to MPL. */
@unmanaged
export class Answer {
  /** T2, or twice the refresh time (RFC 7774 §2.2). */
  freshUntil: u64;
  /** Where the Reply's whole, top-level options start. They end with the packet. */
  options: usize;
}

export const answer = changetype<Answer>(memory.data(offsetof<Answer>(), 8));

/** The date is 0 where the host has none. All links are down. */
export function start(_secondsSince2000: u32): void {}

/** UDP length and checksum are checked, and a unicast destination is ours. The payload ends at packet.end. */
export function receiveAsClient(_link: Link, _packet: Ipv6Packet, _datagram: UdpDatagram): Drop {
  return Drop.Foreign;
}

export function receiveAsRelay(_link: Link, _packet: Ipv6Packet, _datagram: UdpDatagram): Drop {
  return Drop.Foreign;
}

export function stop(_release: bool): void {}

/** After stop(): false while a Release is under way. */
export function hasStopped(): bool {
  return true;
}
