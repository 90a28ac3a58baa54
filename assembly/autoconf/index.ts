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

/** A router solicitation or advertisement. Checksum, hop limit and code are checked, and its first four bytes exist. */
export function receive(_link: Link, _packet: Ipv6Packet, _message: IcmpMessage): Drop {
  return Drop.Foreign;
}

/** Ticks go on for at least one round afterwards. */
export function stop(_release: bool): void {}
