/** The variables that odhcp6c gives its script, so that scripts written for it go on working. */

import type { EntryEvent, OptionsInfo } from "../gateway/events.ts";
import type { LinkParameters, OriginName } from "../generated/boundary.ts";
import { parseAddress } from "../net/address.ts";

const INFINITE = 0xffff_ffff;
/** odhcp6c's metrics for an on-link prefix, and for a router of each preference. */
const ON_LINK_METRIC = 256;
const ROUTER_METRICS: Readonly<Record<number, number>> = { 192: 384, 128: 512, 64: 640 };
const ADVERTISED: readonly OriginName[] = ["advertisement", "temporary"];
const LEASED: readonly OriginName[] = ["dhcp", "dhcp-temporary", "router-list"];

/** All that is known of one link. */
export interface LinkFacts {
  readonly entries: readonly EntryEvent[];
  readonly options?: OptionsInfo | undefined;
  readonly suffix?: string | undefined;
  readonly advertisedDomains?: readonly string[] | undefined;
  readonly parameters?: LinkParameters | undefined;
}

export function isAdvertised({ origin }: EntryEvent): boolean {
  return ADVERTISED.includes(origin);
}

export function isLeased({ origin }: EntryEvent): boolean {
  return LEASED.includes(origin);
}

function seconds(lifetime: number): number {
  return Math.min(lifetime, INFINITE);
}

function format(entry: EntryEvent): string {
  const valid = seconds(entry.validSeconds);
  switch (entry.event) {
    case "address":
      return `${entry.address}/${entry.prefixLength},${seconds(entry.preferredSeconds)},${valid}`;
    case "route": {
      const usual = entry.via ? (ROUTER_METRICS[entry.preference] ?? 0) : ON_LINK_METRIC;
      const metric = entry.origin === "dhcp" ? entry.metric : usual + entry.metric;
      return `${entry.prefix},${entry.via ?? ""},${valid},${metric}`;
    }
    case "dns":
      return entry.address;
    case "mac-block":
      return `${entry.mac},${entry.count},${valid}`;
    default:
      return `${entry.prefix},${seconds(entry.preferredSeconds)},${valid}${entry.excluded ? `,excluded=${entry.excluded}` : ""}`;
  }
}

/** The `echo` of dash would turn the `\DDD` of a name back into a newline or an escape byte. */
function names(list: readonly string[] = []): string {
  return list.join(" ").replaceAll("\\", "%");
}

/** Names hold only letters, digits, `-`, `_`, `.` and `%DDD`; all else is numbers, addresses and hexadecimal. */
export function hookEnvironment({
  entries,
  options,
  suffix,
  advertisedDomains,
  parameters,
}: LinkFacts): Record<string, string> {
  const list = (kind: EntryEvent["event"], isWanted: (entry: EntryEvent) => boolean): string =>
    entries
      .filter((entry) => entry.event === kind && isWanted(entry))
      .map(format)
      .join(" ");
  const ntp = options?.ntp ?? [];
  const routers = entries.flatMap((entry) =>
    entry.event === "route" && entry.prefix === "::/0" ? (entry.via ?? []) : [],
  );
  return {
    ...Object.fromEntries((options?.raw ?? []).map(({ code, data }) => [`OPTION_${code}`, data])),
    ...(options?.serverId ? { OPTION_2: options.serverId } : {}),
    SERVER: [...new Set(routers)].join(" "),
    ADDRESSES: list("address", isLeased),
    PREFIXES: list("prefix", isLeased),
    RDNSS: list("dns", isLeased),
    DOMAINS: names(options?.search),
    SNTP_IP: ntp.filter((server) => parseAddress(server)).join(" "),
    SNTP_FQDN: names(ntp.filter((server) => !parseAddress(server))),
    RA_ADDRESSES: list("address", isAdvertised),
    RA_ROUTES: list("route", isAdvertised),
    RA_DNS: list("dns", isAdvertised),
    RA_DOMAINS: names(advertisedDomains),
    RA_HOPLIMIT: String(parameters?.hopLimit ?? 0),
    RA_MTU: String(parameters?.mtu ?? 0),
    RA_REACHABLE: String(parameters?.reachableMs ?? 0),
    RA_RETRANSMIT: String(parameters?.retransmitMs ?? 0),
    ROUTES: list("route", isLeased),
    MACS: list("mac-block", isLeased),
    DOMAIN_SUFFIX: names([suffix ?? ""]),
  };
}
