import { Drop } from "../generated/boundary";
import { Link } from "../node/link";
import { IcmpMessage } from "../wire/icmpv6";
import { Ipv6Packet } from "../wire/ipv6";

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

/** All links are down. */
export function start(): void {}

/** A multicast packet with a hop-by-hop header, from a mesh link. No tick runs after a Drop. */
export function receiveData(_link: Link, _packet: Ipv6Packet): Drop {
  return Drop.Foreign;
}

/** Checksum, hop limit and code are checked. */
export function receiveControl(_link: Link, _packet: Ipv6Packet, _message: IcmpMessage): Drop {
  return Drop.Foreign;
}

/** A whole packet from a local application. INPUT_HEADROOM bytes before it are free. */
export function seed(_packet: Ipv6Packet): Drop {
  return Drop.Foreign;
}

/** The whole options of a Reply that the link's client took. */
export function applyParameters(_link: Link, _options: usize, _end: usize, _freshUntil: u64): void {}
