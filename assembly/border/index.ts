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

/** All links are down. */
export function start(): void {}

/** mpl.receiveData has just returned Drop.None for this packet. Only MPL's tick follows. */
export function fromMesh(_link: Link, _packet: Ipv6Packet): void {}

/** A multicast packet beyond link scope, from an uplink or a LAN. Only MPL's tick follows. */
export function fromOutside(_link: Link, _packet: Ipv6Packet): Drop {
  return Drop.Foreign;
}

/** An MLD message to a link-scope group or to us. Its checksum is checked. */
export function receiveListenerMessage(_link: Link, _packet: Ipv6Packet, _message: IcmpMessage): Drop {
  return Drop.Foreign;
}
