/**
 * Of several gateways on one mesh, the one with the lowest address connects it to the uplink. A claim is an empty MPL
 * message with the flow label that also marks datagrams from an uplink, so those count as claims too. A gateway on
 * standby asks again only when it has something to forward: an idle mesh stays silent.
 */
import { MAX_LINKS, Notice, Role } from "../generated/boundary";
import { checkDomain, domainAt, originateEmpty, ownAddress } from "../mpl";
import { Link, linkAt } from "../node/link";
import { afterMs, afterSeconds, now } from "../node/time";
import { readU32 } from "../wire/bytes";
import { Ipv6Packet } from "../wire/ipv6";
import { isLowerAddress } from "../wire/mld";

export const UPLINK_FLOW_LABEL: u32 = 0x5347;
const FLOW_LABEL_MASK: u32 = 0xf_ffff;

/** How long a better gateway's claim holds. */
const STANDBY_S: u32 = 30;
/** In units of Imin: how long an answer to a claim may take, and the least time between two claims. */
const ANSWER_IN_HOPS: u32 = 32;
const CLAIM_GAP_IN_HOPS: u32 = 8;

let isOnStandby: bool = false;
let waitUntil: u64 = 0;
let nextClaimAt: u64 = 0;

/** A proxy has one upstream link (RFC 4605 §3): the uplink with the lowest metric that is up. */
export function upstream(): Link | null {
  let best: Link | null = null;
  for (let index: u32 = 0; index < MAX_LINKS; index++) {
    const link = linkAt(index);
    if (link.role === <u32>Role.Uplink && link.isUp && (!best || link.config.metric < best.config.metric)) best = link;
  }
  return best;
}

export function isFromUplink(tunnel: Ipv6Packet): bool {
  return (readU32(tunnel, 0) & FLOW_LABEL_MASK) === UPLINK_FLOW_LABEL;
}

export function claim(): void {
  const domain = domainAt(0);
  if (isOnStandby || now < nextClaimAt || !upstream() || checkDomain(domain)) return;
  nextClaimAt = afterMs(CLAIM_GAP_IN_HOPS * domain.hopMs);
  originateEmpty(domain, UPLINK_FLOW_LABEL);
}

export function hearClaim(link: Link, tunnel: Ipv6Packet): void {
  if (checkDomain(domainAt(0))) return;
  if (isLowerAddress(tunnel.source, ownAddress(domainAt(0)))) {
    if (!waitUntil) link.notifyAbout(Notice.BorderStandby, tunnel.source);
    isOnStandby = true;
    waitUntil = afterSeconds(STANDBY_S);
  } else claim();
}

/** Called for each datagram that would cross the uplink. */
export function mayUseUplink(): bool {
  if (now < waitUntil) return false;
  if (isOnStandby) {
    isOnStandby = false;
    waitUntil = afterMs(ANSWER_IN_HOPS * domainAt(0).hopMs);
    claim();
    return false;
  }
  waitUntil = 0;
  return true;
}
