import {
  AutoconfConfig,
  AutoconfDuty,
  type AutoconfLinkConfig,
  DhcpStart,
  Entry,
  EntryKind,
  FlagOff,
  Origin,
  Section as SectionCode,
} from "../generated/boundary.ts";
import { isLinkLocal, maskAddress, UNSPECIFIED } from "../net/address.ts";
import type { autoconfKeys, autoconfLinkKeys } from "./autoconf-keys.ts";
import { resolveFlagPolicy } from "./autoconf-profiles.ts";
import { type dhcpKeys, type dhcpLinkKeys, relaysFor } from "./dhcp.ts";
import type { Section, Settings } from "./family.ts";
import { ConfigError } from "./load.ts";
import { showValue } from "./values.ts";

export { autoconfKeys, autoconfLinkKeys } from "./autoconf-keys.ts";

/** The flags that are advertised follow the relay and the built-in server. */
type AutoconfSettings = Settings<
  typeof autoconfKeys & Pick<typeof dhcpKeys, "relay">,
  typeof autoconfLinkKeys & Pick<typeof dhcpLinkKeys, "relay">
> & { readonly server: { readonly lan: boolean } };
type LinkSettings = AutoconfSettings["link"][number];

const DHCP_STARTS = {
  "at-once": DhcpStart.AtOnce,
  "on-flag": DhcpStart.OnFlag,
  "without-router": DhcpStart.WithoutRouter,
} as const;
const FLAG_OFFS = { expire: FlagOff.Expire, release: FlagOff.Release, keep: FlagOff.Keep } as const;

/** RFC 4861 §4.2 and §4.6.2, RFC 4191 §2.2. */
const MANAGED = 0x80;
const OTHER = 0x40;
const PREFERENCES = { high: 0x08, medium: 0, low: 0x18 } as const;
const ON_LINK = 0x80;
const AUTONOMOUS = 0x40;

/** RFC 4861 §6.2.1. */
const LEAST_MIN_INTERVAL_MS = 3000;
const MIN_INTERVAL_SHARE = 0.33;
/** MAX_DESYNC_FACTOR, of the preferred lifetime (RFC 8981 §3.8). */
const DESYNC_SHARE = 0.4;
/** On the scale of `Entry.preference`. */
const MEDIUM_PREFERENCE = 128;
/** Of the module's entry table, so that leases and advertisements still find room. */
const MOST_MANUAL_ENTRIES = 12;

export function encodeAutoconf(settings: AutoconfSettings): Section[] {
  const { autoconf, advertise } = settings;
  const policy = resolveFlagPolicy(autoconf);
  const preferredS = autoconf.temporary ? Math.floor(autoconf.temporary_preferred / 1000) : 0;
  const minIntervalMs = Math.max(LEAST_MIN_INTERVAL_MS, Math.round(advertise.interval * MIN_INTERVAL_SHARE));
  const body = AutoconfConfig.encode({
    links: encodeLinks(settings),
    dhcpStart: DHCP_STARTS[policy.dhcp_start],
    flagsAdvise: Number(policy.flags === "advise"),
    flagOff: FLAG_OFFS[policy.flag_off],
    otherNeedsSlaac: Number(policy.other_flag === "needs-slaac"),
    eui64: Number(autoconf.identifier === "eui64"),
    optimistic: Number(autoconf.optimistic),
    // No prefix has the origin LinkLocal.
    routedUlaOrigin: advertise.route_delegated_ula ? Origin.Dhcp : Origin.LinkLocal,
    temporaryPreferredS: preferredS,
    temporaryValidS: Math.floor(autoconf.temporary_valid / 1000),
    maxDesyncS: Math.floor(preferredS * DESYNC_SHARE),
    minIntervalMs,
    intervalSpreadMs: advertise.interval - minIntervalMs,
  });
  const manual = manualEntries(settings).map((entry) => ({
    code: SectionCode.ManualEntry,
    body: Entry.encode(entry),
  }));
  return [{ code: SectionCode.Autoconf, body }, ...manual];
}

function advertises(link: LinkSettings): boolean {
  return link.advertise ?? link.role === "lan";
}

function dutiesOf(link: LinkSettings): number {
  const discovers = link.router_discovery ?? link.role === "uplink";
  if (advertises(link)) {
    const name = `link ${showValue(link.name)}`;
    if (link.role === "uplink") throw new ConfigError(`${name} is an uplink, so it cannot advertise; make it a lan`);
    if (discovers) throw new ConfigError(`${name} cannot both have a router and be one; set advertise = false`);
    return AutoconfDuty.Advertise;
  }
  return discovers ? AutoconfDuty.Discover | (link.slaac ? AutoconfDuty.Slaac : 0) : 0;
}

function encodeLinks(settings: AutoconfSettings): AutoconfLinkConfig[] {
  const { link: links, advertise } = settings;
  const subnets = assignSubnets(links.filter(advertises));
  return links.map((link) => ({
    duties: dutiesOf(link) | (advertise.ula && link === links.find(advertises) ? AutoconfDuty.GenerateUla : 0),
    routerFlags: routerFlagsOf(settings, link),
    prefixFlags: (advertise.on_link ? ON_LINK : 0) | (advertise.autonomous ? AUTONOMOUS : 0),
    reserved: 0,
    subnet: subnets.get(link) ?? 0,
    mtu: advertise.mtu ?? 0,
  }));
}

function routerFlagsOf(settings: AutoconfSettings, link: LinkSettings): number {
  const hasDhcp = relaysFor(settings, link) || (link.role === "lan" && settings.server.lan);
  const { managed = hasDhcp, other = hasDhcp, preference } = settings.advertise;
  return (managed ? MANAGED : 0) | (other ? OTHER : 0) | PREFERENCES[preference];
}

function assignSubnets(links: readonly LinkSettings[]): Map<LinkSettings, number> {
  const taken = new Set<number>();
  for (const { name, subnet } of links) {
    if (subnet === undefined) continue;
    if (taken.has(subnet)) throw new ConfigError(`link ${showValue(name)} has subnet ${subnet} too; give each its own`);
    taken.add(subnet);
  }
  let next = 0;
  const lowestFree = (): number => {
    while (taken.has(next)) next++;
    return next++;
  };
  return new Map(links.map((link) => [link, link.subnet ?? lowestFree()]));
}

function manualEntries({ link: links, advertise }: AutoconfSettings): Partial<Entry>[] {
  const entries: Partial<Entry>[] = [];
  for (const [link, settings] of links.entries()) {
    const add = (kind: EntryKind, address: string, prefixLength: number, via = UNSPECIFIED): void => {
      const preference = kind === EntryKind.Route ? MEDIUM_PREFERENCE : 0;
      entries.push({ kind, link, origin: Origin.Manual, address, prefixLength, via, preference });
    };
    for (const { address, length } of settings.static_addresses) {
      add(EntryKind.Address, address, length);
      if (length < 128 && !isLinkLocal(address)) add(EntryKind.Route, maskAddress(address, length), length);
    }
    for (const router of settings.static_routers) add(EntryKind.Route, UNSPECIFIED, 0, router);
    for (const server of settings.static_dns) add(EntryKind.Dns, server, 128);
    if (advertise.prefix && settings === links.find(advertises)) {
      add(EntryKind.Prefix, advertise.prefix.address, advertise.prefix.length);
    }
  }
  if (entries.length > MOST_MANUAL_ENTRIES) {
    throw new ConfigError(
      `static addresses, their prefixes, routers and DNS servers come to ${entries.length}; the most allowed is ${MOST_MANUAL_ENTRIES}`,
    );
  }
  return entries;
}
