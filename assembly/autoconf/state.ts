/** The family's configuration, and what it keeps for each link. */
import { AutoconfConfig, AutoconfLinkConfig, MAX_LINKS } from "../generated/boundary";
import { Link } from "../node/link";
import { Address } from "../wire/address";

/** Of every prefix that addresses are formed in (RFC 4291 §2.5.1). */
export const SUBNET_LENGTH: u32 = 64;

export const config = changetype<AutoconfConfig>(memory.data(AutoconfConfig.SIZE, 8));

/** For putting an address together. It holds nothing from one function to the next. */
export const scratch = changetype<Address>(memory.data(offsetof<Address>(), 8));

/** All of it starts afresh when carrier changes: the link may now lead somewhere else. */
@unmanaged
export class LinkState {
  /** Of the next solicitation or advertisement. A link sends only one of the two. */
  dueAt: u64;
  /** No advertisement is sent before then. */
  quietUntil: u64;
  /** Until then the flags stay set, unless `flagSetter` takes them back. 0 until a router is heard. */
  flagsHeldUntil: u64;
  /** Until then it is recent that an advertisement lacked a flag. */
  flagsContestedUntil: u64;
  /** Solicitations, or advertisements at the initial pace, that are still to go. */
  remaining: u32;
  /** The link-local address has passed duplicate detection. */
  isReady: bool;
  hasDhcpStarted: bool;
  hasSlaacAddress: bool;
  /** Notice.FlagsDisagree has been given. */
  isDisputed: bool;
  /** The end of the address of the one router that set the flags, or 0. */
  flagSetter: u32;
  /** `Method` bits: what the routers offer, and what we use. */
  offered: u32;
  wanted: u32;
  /** The checksum of what the host last heard of the link's parameters, or of what was last advertised. */
  digest: u32;
  /** The Notice last given for want of a prefix, or 0. */
  trouble: u32;
}

const STATES = memory.data(MAX_LINKS * offsetof<LinkState>(), 8);

export function stateOf(link: Link): LinkState {
  return changetype<LinkState>(STATES + link.index * offsetof<LinkState>());
}

export function configOf(link: Link): AutoconfLinkConfig {
  return config.links(link.index);
}
