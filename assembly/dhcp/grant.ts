/** Walks the IAs of a server's message: first to see what they grant, then to act on it (RFC 8415 §18.2.10.1). */
import { LeaseType, Notice } from "../generated/boundary";
import { DHCP_EXTENSIONS } from "../limits";
import { INFINITE } from "../node/time";
import { UNSPECIFIED } from "../wire/address";
import { addressOf, readU32 } from "../wire/bytes";
import { findFailure } from "../wire/dhcpv6";
import { formatOf, IAID_SIZE, IaFormat, IaTimes, isIaWhole } from "../wire/dhcpv6-leases";
import { Option } from "../wire/options";
import { client, config, link } from "./client";
import { ADDRESSES } from "./holdings";
import { options, optionsEnd, readFailure } from "./incoming";
import { draftLease, Judgement, keepOffer, takeLease } from "./leases";
import { readPreferenceStatus } from "./preferred-prefix";
import { findSuffix } from "./suffix";

export const enum Walk {
  /** Changes nothing. */
  Check,
  /** Changes nothing but the findings below and the counters. */
  Survey,
  KeepOffer,
  Take,
}

/** What the last walk found: the LeaseType bits with a usable lease, and the earliest times of those IAs. */
export let grantedTypes: u32 = 0;
export let grantedT1S: u32 = 0;
export let grantedT2S: u32 = 0;
export let grantedSuffix: Option | null = null;
export let hasUnwantedAddress: bool = false;

export function areIasWhole(): bool {
  return visitIas(Walk.Check);
}

export function walkIas(walk: Walk): void {
  grantedTypes = 0;
  grantedSuffix = null;
  hasUnwantedAddress = false;
  grantedT1S = INFINITE;
  grantedT2S = INFINITE;
  visitIas(walk);
}

/** An IA may repeat. One with another IAID was not asked for, and is skipped unread. False if one is not whole. */
function visitIas(walk: Walk): bool {
  for (let types = client.wanted; types; types &= types - 1) {
    const format = formatOf(types);
    for (let at = options; at < optionsEnd; at = changetype<Option>(at).end) {
      const ia = changetype<Option>(at);
      if (ia.code !== format.iaCode || (ia.length >= IAID_SIZE && readU32(ia.body, 0) !== config.iaid)) continue;
      if (walk !== Walk.Check) walkIa(walk, format, ia);
      else if (!isIaWhole(ia, format)) return false;
    }
  }
  return true;
}

function walkIa(walk: Walk, format: IaFormat, ia: Option): void {
  // An IA_TA has no times, which is like having them 0.
  const times = changetype<IaTimes>(format.iaSize > IAID_SIZE ? ia.body : addressOf(UNSPECIFIED));
  let t1S = times.t1S;
  let t2S = times.t2S;
  if (t2S && t1S > t2S) {
    if (walk === Walk.Survey) link.notify(Notice.InvalidLease);
    return;
  }
  const first = ia.body + format.iaSize;
  const hasFailed = holdsFailure(walk, first, ia.end);
  if (DHCP_EXTENSIONS && walk === Walk.Survey) readPreferenceStatus(first, ia.end);
  else if (DHCP_EXTENSIONS && walk === Walk.Take) {
    const suffix = findSuffix(first, ia.end, format.type === LeaseType.Prefix);
    if (suffix) grantedSuffix = suffix;
  }

  const shortestS = walkLeases(walk, format, first, ia.end, hasFailed);
  if (!shortestS) return;
  grantedTypes |= format.type;
  // Times left to the client are 0.5 and 0.8 of the shortest lifetime (RFC 8415 §14.2, §21.4). A T1 later than that
  // still gets its time for Renew.
  if (!t2S) t2S = max(t1S + min(t1S / 4, INFINITE - t1S), lessOnePart(shortestS, 5));
  if (!t1S) t1S = min(lessOnePart(shortestS, 2), lessOnePart(t2S, 4));
  grantedT1S = min(grantedT1S, t1S);
  grantedT2S = min(grantedT2S, t2S);
}

/** Only the survey notes the status, so that it is counted once. */
function holdsFailure(walk: Walk, start: usize, end: usize): bool {
  return walk === Walk.Survey ? readFailure(start, end) : findFailure(start, end) !== null;
}

function lessOnePart(seconds: u32, parts: u32): u32 {
  return seconds === INFINITE ? INFINITE : seconds - seconds / parts;
}

/** Returns the shortest preferred lifetime of the usable leases (the valid one, of a deprecated lease), or 0. */
function walkLeases(walk: Walk, format: IaFormat, first: usize, end: usize, hasFailed: bool): u32 {
  let shortestS: u32 = 0;
  for (let at = first; at < end; at = changetype<Option>(at).end) {
    const lease = changetype<Option>(at);
    if (lease.code !== format.leaseCode) continue;
    const preferredS = readU32(lease.body, format.preferredAt);
    const validS = readU32(lease.body, format.validAt);
    const judgement = preferredS > validS ? Judgement.Invalid : draftLease(format, lease);
    if (judgement === Judgement.Invalid) {
      if (walk === Walk.Survey) link.notify(Notice.InvalidLease);
      continue;
    }
    // Beside a failure, a server can still end a lease but not grant one.
    if ((holdsFailure(walk, lease.body + format.leaseSize, lease.end) || hasFailed) && validS) continue;
    if (walk === Walk.Take) {
      takeLease(lease, judgement, preferredS, validS);
      if (DHCP_EXTENSIONS) findSuffix(lease.body + format.leaseSize, lease.end, false);
    }
    if (!validS) continue;
    if (DHCP_EXTENSIONS && judgement !== Judgement.Usable) {
      if (format.type & ADDRESSES) hasUnwantedAddress = true;
      continue;
    }
    if (walk === Walk.KeepOffer) keepOffer();
    const lifetimeS = preferredS ? preferredS : validS;
    if (!shortestS || lifetimeS < shortestS) shortestS = lifetimeS;
  }
  return shortestS;
}
