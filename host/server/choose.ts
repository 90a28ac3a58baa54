/** Which address, prefix or block of MACs an IA gets. Nothing here changes a lease. */
import { covers, macFromBigInt, overlaps, quadrantOf, type Range } from "../config/server-values.ts";
import type { Random } from "../core/random.ts";
import type { ClientTable } from "./clients.ts";
import { isOnLink, type Plan, type Profile, type ServedLink } from "./plan.ts";
import type { Pool } from "./pool.ts";
import { reservedResource } from "./reservations.ts";
import { rangeOf } from "./resource.ts";
import type { Resource } from "./types.ts";
import type { Wish } from "./wishes.ts";

/** One client on its link, under the present configuration. */
export interface Setting {
  readonly plan: Plan;
  readonly clients: ClientTable;
  readonly link: ServedLink;
  readonly profile: Profile;
  readonly duid: string;
}

function rangeOfPrefixText(value: string): Range {
  return rangeOf({ kind: "prefix", value });
}

/** Whether the configuration lets this client have this lease here. */
export function isAllowed({ plan, link, profile }: Setting, resource: Resource): boolean {
  if (!plan.reservations.has(resource.value)) {
    const range = rangeOf(resource);
    return link.pools.some((pool) => pool.fits(resource, range));
  }
  const isOwn = reservedResource(profile.reservation, resource.kind)?.value === resource.value;
  return isOwn && (resource.kind !== "address" || isOnLink(link, resource.value));
}

/** "Appropriate for the link" (RFC 8415 §4.2), whichever server gave the lease. */
export function suitsLink(setting: Setting, resource: Resource): boolean {
  if (resource.kind === "mac") return true;
  return resource.kind === "prefix" ? isAllowed(setting, resource) : isOnLink(setting.link, resource.value);
}

export function prefixesSuitLink({ link }: Setting, prefixes: readonly string[]): boolean {
  return prefixes.map(rangeOfPrefixText).every((wanted) => link.onLink.some((prefix) => overlaps(prefix, wanted)));
}

function meetsWish(wish: Wish, resource: Resource): boolean {
  if (wish.quadrants) return wish.quadrants.some((quadrant) => quadrant === quadrantOf(resource.value));
  return wish.preferredPrefixes?.some((prefix) => covers(rangeOfPrefixText(prefix), rangeOf(resource))) ?? true;
}

/** The pools to try, best first. */
function poolsFor({ link }: Setting, wish: Wish): Pool[] {
  const pools = link.pools.filter((pool) => pool.shape.kind === wish.kind);
  const { quadrants, lengthHint } = wish;
  if (quadrants) {
    return quadrants.flatMap((quadrant) =>
      pools.filter(({ shape }) => quadrantOf(macFromBigInt(shape.range.first)) === quadrant),
    );
  }
  if (!lengthHint) return pools;
  // RFC 8168 §3.2: the length asked for, then the closest shorter one; a smaller prefix only as a last resort.
  const distance = ({ shape: { length = 0 } }: Pool): number => (length <= lengthHint ? lengthHint - length : length);
  return pools.sort((a, b) => distance(a) - distance(b));
}

/** In order: the client's reservation, the lease that it has, the one that it names, and any that is free. */
export function choose(setting: Setting, wish: Wish, held: Resource | undefined, random: Random): Resource | undefined {
  if (wish.isImpossible) return undefined;
  const reserved = reservedResource(setting.profile.reservation, wish.kind);
  if (reserved && isAllowed(setting, reserved) && meetsWish(wish, reserved)) {
    if (held?.value === reserved.value || setting.plan.reservations.isFree(reserved.value)) return reserved;
  }
  // RFC 8948 §3.1: a block that is in use is extended, and the quadrants guide only the choice of another.
  const isInUse = wish.kind === "mac" && wish.hints.some((hint) => hint.value === held?.value);
  if (held && isAllowed(setting, held) && (isInUse || meetsWish(wish, held))) return held;

  const pools = poolsFor(setting, wish);
  for (const hint of wish.hints.filter((hint) => meetsWish(wish, hint))) {
    for (const pool of pools) {
      const offer = pool.offerHint(hint);
      if (offer) return offer;
    }
  }
  for (const within of wish.preferredPrefixes?.map(rangeOfPrefixText) ?? [undefined]) {
    for (const pool of pools) {
      const offer = pool.offer(random, wish.blockSize, within);
      if (offer) return offer;
    }
  }
  return undefined;
}
