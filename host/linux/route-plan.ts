/** Turns the core's routes into those that make the kernel choose as the core would. */
import type { RouteInfo } from "../gateway/events.ts";
import { type Prefix, parsePrefix, prefixContains } from "../net/address.ts";
import { type KernelObject, type KernelRoute, type KernelRule, MAIN_TABLE, MARK } from "./objects.ts";

/** Below the 1,024 of routes that the kernel learnt by itself before sixgate started. */
const DEFAULT_METRIC = 512;
const MEDIUM_PREFERENCE = 128;
const ECN_BITS = 0x03;
const ADDRESS_BITS = 128;
const FIRST_TOS_TABLE = MARK * 1000;
const FIRST_UPLINK_TABLE = FIRST_TOS_TABLE + 256;
const FIRST_TOS_PRIORITY = MARK * 100 + 100;
const SOURCE_PRIORITY = MARK * 100 + 400;

/** A route of the core on an interface that is up. */
export interface LiveRoute extends RouteInfo {
  readonly device: number;
  readonly linkMetric: number;
  readonly validUntil: number;
  readonly source?: string | undefined;
  /** Its next hop has stopped answering. */
  readonly isSilent: boolean;
}

export function prefixOf({ prefix }: { prefix: string }): Prefix {
  const parsed = parsePrefix(prefix);
  if (!parsed) throw new RangeError(`${prefix} is not a prefix`);
  return parsed;
}

/** Linux matches the six bits of the DSCP, and refuses a rule that names the other two. */
export function canExpress({ tos }: Pick<RouteInfo, "tos">): boolean {
  return (tos & ECN_BITS) === 0;
}

/** Only the route option gives one. A listed router's is just its place in the list. */
function ownMetric({ origin, metric }: LiveRoute): number {
  return origin === "dhcp" ? metric : DEFAULT_METRIC;
}

/** Lower is better, from left to right. */
function rank(route: LiveRoute): number[] {
  // Between uplinks the operator's order counts, whatever their routers think of themselves.
  const isRouter = route.prefix === "::/0" && route.origin !== "dhcp";
  const preference = isRouter ? MEDIUM_PREFERENCE : route.preference;
  const isOwnLan = route.origin === "delegation";
  return [isOwnLan ? 0 : 1, -preference, ownMetric(route), route.linkMetric, -route.preference, route.metric];
}

function byRank(a: LiveRoute, b: LiveRoute): number {
  const other = rank(b);
  return rank(a).reduce((order, value, at) => order || value - (other[at] ?? 0), 0);
}

function canStandIn(other: LiveRoute, route: LiveRoute): boolean {
  const [wide, narrow] = [prefixOf(other), prefixOf(route)];
  const servesTos = other.tos === 0 || other.tos === route.tos;
  return !other.isSilent && servesTos && wide.length <= narrow.length && prefixContains(wide, narrow.address);
}

/** The kernel spreads traffic over routes of equal metric, so rivals get rising ones: their own where the order allows. */
function planRivals(rivals: LiveRoute[]): KernelRoute[] {
  const planned = new Map<string, KernelRoute>();
  let metric = 0;
  for (const route of rivals.sort(byRank)) {
    const { device, via: nextHop, source, tos, validUntil } = route;
    const key = `${nextHop}%${device}`;
    const twin = planned.get(key);
    if (twin) planned.set(key, { ...twin, validUntil: Math.max(twin.validUntil, validUntil) });
    else {
      metric = Math.max(ownMetric(route), metric + 1);
      const table = tos === 0 ? MAIN_TABLE : FIRST_TOS_TABLE + tos;
      planned.set(key, { type: "route", device, ...prefixOf(route), nextHop, source, metric, table, validUntil });
    }
  }
  return [...planned.values()];
}

/** An IPv6 route has no TOS in Linux. A rule leads to a table for it, unless an ordinary route is more specific. */
function tosRules({ tos, ...route }: LiveRoute): KernelRule[] {
  const to = prefixOf(route);
  const priority = FIRST_TOS_PRIORITY + 2 * (ADDRESS_BITS - to.length);
  return [
    { type: "rule", priority, tos, to, table: MAIN_TABLE, longerThan: to.length },
    { type: "rule", priority: priority + 1, tos, to, table: FIRST_TOS_TABLE + tos },
  ];
}

export function planRoutes(all: readonly LiveRoute[]): KernelObject[] {
  const routes = all.filter(canExpress);
  const groups = new Map<string, LiveRoute[]>();
  for (const route of routes) {
    // A silent router is still used when there is no other way (RFC 4191 §3.2).
    if (route.isSilent && routes.some((other) => canStandIn(other, route))) continue;
    const key = `${route.prefix} ${route.tos}`;
    groups.set(key, [...(groups.get(key) ?? []), route]);
  }
  return [...groups.values()].flatMap((rivals) => [
    ...planRivals(rivals),
    ...(rivals[0]?.tos ? tosRules(rivals[0]) : []),
  ]);
}

/**
 * A provider drops packets whose source another one gave (RFC 8028). So for each of several uplinks, what comes from
 * its `sources` and has no more specific route leaves through its own routers, as long as one of them answers.
 */
export function planOwnExit(uplink: number, routes: readonly LiveRoute[], sources: readonly Prefix[]): KernelObject[] {
  const table = FIRST_UPLINK_TABLE + uplink;
  const exits = routes.filter(({ prefix, tos, isSilent }) => prefix === "::/0" && tos === 0 && !isSilent);
  return [
    ...planRivals(exits).map((route) => ({ ...route, table })),
    ...sources.flatMap((from): KernelRule[] => [
      { type: "rule", priority: SOURCE_PRIORITY, from, table: MAIN_TABLE, longerThan: 0 },
      { type: "rule", priority: SOURCE_PRIORITY + 1, from, table },
    ]),
  ];
}
