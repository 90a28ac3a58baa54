/** What a downstream link is told (RFC 4861 §6.2.3, RFC 7084 §4.3, RFC 9096 §3). */
import { Entry, EntryKind } from "../generated/boundary";
import { checksum } from "../host";
import { firstEntry, isInstalled, nextEntry } from "../node/entries";
import { Link } from "../node/link";
import { beginIcmp, putAddress, putBytes, putNdOption, putU32, reserve, sendIcmp } from "../node/output";
import { suffix } from "../node/suffix";
import { secondsUntil } from "../node/time";
import { ALL_NODES } from "../wire/address";
import { addressOf, readU8 } from "../wire/bytes";
import { IcmpType } from "../wire/icmpv6";
import { ND_OPTION_UNIT, NdOptionType } from "../wire/nd";
import { LIFETIME_OPTION_HEADER_SIZE, PREFIX_OPTION_SIZE, RouterFlag } from "../wire/router";
import { currentSize, SERVERS, totalSize } from "./resolvers";
import { config, configOf, SUBNET_LENGTH, stateOf } from "./state";

/** RFC 9096 §3.4. */
const ND_PREFERRED_LIMIT_S: u32 = 2700;
const CUR_HOP_LIMIT: u32 = 64;

const IS_DEFAULT_ROUTER: u32 = 1;

/** What it takes to be a default router. */
const enum Asset {
  DefaultRoute = 1,
  Subnet = 2,
  RoutedPrefix = 4,
  All = 7,
}

/**
 * No lifetime of a route through us passes `routeLimitS`, and none of a prefix or of DNS passes `validLimitS`. The
 * link's digest is up to date.
 */
export function sendAdvertisement(link: Link, routeLimitS: u32, validLimitS: u32): void {
  const settings = configOf(link);
  const routerLifetimeS = stateOf(link).digest & IS_DEFAULT_ROUTER ? min(routeLimitS, ND_PREFERRED_LIMIT_S) : 0;
  beginIcmp(IcmpType.RouterAdvertisement);
  // The preference is zero along with the lifetime (RFC 4191 §2.2).
  const flags = settings.routerFlags & (routerLifetimeS ? 0xff : RouterFlag.Managed | RouterFlag.Other);
  putU32((CUR_HOP_LIMIT << 24) | (flags << 16) | routerLifetimeS);
  // Reachable Time and Retrans Timer are left to the hosts.
  reserve(2 * sizeof<u32>());
  putNdOption(NdOptionType.SourceLinkAddress, link.mac);
  if (settings.mtu) putOption(NdOptionType.Mtu, 0, settings.mtu, 0, 0);

  // Stale ones first: where a stale and a live /64 come from one prefix, the live route has the last word.
  putPrefixes(link, false, 0, 0);
  const longestS = putPrefixes(link, true, routeLimitS, validLimitS);
  putList(NdOptionType.RecursiveDns, 0, SERVERS + currentSize, totalSize - currentSize);
  putList(NdOptionType.RecursiveDns, longestS, SERVERS, currentSize);
  putList(NdOptionType.DnsSearchList, longestS, suffix.name, suffix.length);
  sendIcmp(link, link.linkLocal, ALL_NODES);
}

/**
 * Changes whenever hosts should hear from us; lifetimes that only count down leave it as it is. IS_DEFAULT_ROUTER is set
 * in it while we have a default route (RFC 7084 G-4, G-5) and a /64 that is routed back to us (L-4, ULA-5).
 */
export function digestOfAdvertisement(link: Link): u32 {
  let digest = mix(checksum(suffix.name, suffix.length), SERVERS, currentSize);
  let assets: u32 = 0;
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    let asset: u32 = 0;
    if (isPrefixOf(entry, link)) {
      digest = mix(digest, addressOf(entry), Entry.SIZE);
      asset = Asset.Subnet;
    } else if (entry.kind === <u32>EntryKind.Prefix) {
      const isUla = (readU8(entry.address, 0) & 0xfe) === 0xfc;
      if (!isUla || entry.origin === config.routedUlaOrigin) asset = Asset.RoutedPrefix;
    } else if (!entry.prefixLength && entry.kind === <u32>EntryKind.Route && entry.link !== link.index) {
      asset = Asset.DefaultRoute;
    }
    if (isInstalled(entry)) assets |= asset;
  }
  return (digest << 1) | (assets === <u32>Asset.All ? IS_DEFAULT_ROUTER : 0);
}

/** This runs in every tick, and the host's checksum is far quicker than any loop here. */
function mix(digest: u32, bytes: usize, length: u32): u32 {
  return rotl(digest, 17) + checksum(bytes, length);
}

function isPrefixOf(entry: Entry, link: Link): bool {
  return entry.kind === <u32>EntryKind.LanPrefix && entry.link === link.index;
}

/** Each /64, and the route to the prefix that it came from (RFC 7084 L-3). Returns the longest valid lifetime. */
function putPrefixes(link: Link, areLive: bool, routeLimitS: u32, validLimitS: u32): u32 {
  let longestS: u32 = 0;
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (!isPrefixOf(entry, link) || isInstalled(entry) !== areLive) continue;
    const validS = min(secondsUntil(entry.validUntil), validLimitS);
    longestS = max(longestS, validS);
    putHeader(NdOptionType.PrefixInformation, PREFIX_OPTION_SIZE, (SUBNET_LENGTH << 8) | configOf(link).prefixFlags);
    putU32(validS);
    putU32(min(secondsUntil(entry.preferredUntil), min(validS, ND_PREFERRED_LIMIT_S)));
    putU32(0);
    putAddress(entry.address);
    const routeS = min(validS, routeLimitS);
    putOption(NdOptionType.RouteInformation, entry.metric << 8, routeS, addressOf(entry.via), sizeof<u64>());
  }
  return longestS;
}

function putList(type: NdOptionType, lifetimeS: u32, content: usize, length: u32): void {
  if (length) putOption(type, 0, lifetimeS, content, length);
}

/** Type, length, and the 16 bits that follow them. */
function putHeader(type: NdOptionType, size: u32, field: u32): void {
  putU32((type << 24) | ((size / ND_OPTION_UNIT) << 16) | field);
}

/** An option with a 32-bit value in its first unit, and then content padded to whole units. */
function putOption(type: NdOptionType, field: u32, value: u32, content: usize, length: u32): void {
  const padding = -length % ND_OPTION_UNIT;
  putHeader(type, LIFETIME_OPTION_HEADER_SIZE + length + padding, field);
  putU32(value);
  putBytes(content, length);
  reserve(padding);
}
