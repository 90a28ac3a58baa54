/** What a downstream link is told (RFC 4861 §6.2.3, RFC 7084 §4.3, RFC 9096 §3). */
import { Entry, EntryKind, Origin } from "../generated/boundary";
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
import { ND_VALID_LIMIT_S } from "./carve";
import { formerServers, servers } from "./resolvers";
import { config, configOf, SUBNET_LENGTH } from "./state";

/** RFC 9096 §3.4. */
const ND_PREFERRED_LIMIT_S: u32 = 2700;
const CUR_HOP_LIMIT: u32 = 64;

export const enum Standing {
  InService,
  /** No longer a router, but the prefixes are still ours. */
  Stopping,
  Releasing,
}

export function sendAdvertisement(link: Link, standing: Standing): void {
  const settings = configOf(link);
  const routerLifetimeS = standing === Standing.InService && isDefaultRouter(link) ? ND_PREFERRED_LIMIT_S : 0;
  beginIcmp(IcmpType.RouterAdvertisement);
  // The preference is zero along with the lifetime (RFC 4191 §2.2).
  const flags = settings.routerFlags & (routerLifetimeS ? 0xff : RouterFlag.Managed | RouterFlag.Other);
  putU32((CUR_HOP_LIMIT << 24) | (flags << 16) | routerLifetimeS);
  // Reachable Time and Retrans Timer are left to the hosts.
  reserve(2 * sizeof<u32>());
  putNdOption(NdOptionType.SourceLinkAddress, link.mac);
  if (settings.mtu) putOption(NdOptionType.Mtu, 0, settings.mtu, 0, 0);

  // Stale ones first: where a stale and a live /64 come from one prefix, the live route has the last word.
  putPrefixes(link, false, standing);
  const longestS = putPrefixes(link, true, standing);
  if (formerServers.length) putOption(NdOptionType.RecursiveDns, 0, 0, formerServers.addresses, formerServers.length);
  if (servers.length) putOption(NdOptionType.RecursiveDns, 0, longestS, servers.addresses, servers.length);
  if (suffix.length) putOption(NdOptionType.DnsSearchList, 0, longestS, suffix.name, suffix.length);
  sendIcmp(link, link.linkLocal, ALL_NODES);
}

/** Changes whenever hosts should hear from us. Lifetimes that only count down leave it as it is. */
export function digestOfAdvertisement(link: Link): u32 {
  let digest = mix(mix(<u32>isDefaultRouter(link), suffix.name, suffix.length), servers.addresses, servers.length);
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (isPrefixOf(entry, link)) digest = mix(digest, addressOf(entry), Entry.SIZE);
  }
  return digest;
}

/** This runs in every tick, and the host's checksum is far quicker than any loop here. */
function mix(digest: u32, bytes: usize, length: u32): u32 {
  return rotl(digest, 17) + checksum(bytes, length);
}

function isPrefixOf(entry: Entry, link: Link): bool {
  return entry.kind === <u32>EntryKind.LanPrefix && entry.link === link.index;
}

/** It takes a default route (RFC 7084 G-4, G-5) and a prefix that is routed back to us (L-4, ULA-5). */
function isDefaultRouter(link: Link): bool {
  let hasRoute = false;
  let hasSubnet = false;
  let isRouted = false;
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (!isInstalled(entry)) continue;
    if (isPrefixOf(entry, link)) hasSubnet = true;
    else if (entry.kind === <u32>EntryKind.Route) {
      if (!entry.prefixLength && entry.link !== link.index) hasRoute = true;
    } else if (entry.kind === <u32>EntryKind.Prefix) {
      const isUla = (readU8(entry.address, 0) & 0xfe) === 0xfc;
      if (!isUla || (config.routesUla && entry.origin === <u32>Origin.Dhcp)) isRouted = true;
    }
  }
  return hasRoute && hasSubnet && isRouted;
}

/** Each /64, and the route to the prefix that it came from (RFC 7084 L-3). Returns the longest valid lifetime. */
function putPrefixes(link: Link, areLive: bool, standing: Standing): u32 {
  const limitS = areLive && standing !== Standing.Releasing ? ND_VALID_LIMIT_S : 0;
  let longestS: u32 = 0;
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (!isPrefixOf(entry, link) || isInstalled(entry) !== areLive) continue;
    const validS = min(secondsUntil(entry.validUntil), limitS);
    longestS = max(longestS, validS);
    putHeader(NdOptionType.PrefixInformation, PREFIX_OPTION_SIZE, (SUBNET_LENGTH << 8) | configOf(link).prefixFlags);
    putU32(validS);
    putU32(min(secondsUntil(entry.preferredUntil), min(validS, ND_PREFERRED_LIMIT_S)));
    putU32(0);
    putAddress(entry.address);
    const routeS = standing === Standing.InService ? validS : 0;
    putOption(NdOptionType.RouteInformation, entry.metric << 8, routeS, addressOf(entry.via), sizeof<u64>());
  }
  return longestS;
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
