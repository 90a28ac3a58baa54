/** The configuration of a gateway's own server, from what the gateway has leased. */
import type { ServerConfig } from "../config/server.ts";
import { type LinkSettings, type ServerSettings, serverLinkSchema } from "../config/server-keys.ts";
import type { ServerOptions } from "../config/server-options.ts";
import { domainName } from "../config/values.ts";
import type { GatewayStatus } from "../gateway/ledger.ts";
import { isLinkLocal, parseAddress, prefixContains } from "../net/address.ts";
import { INFINITY, type TimeSource } from "../wire/index.ts";
import type { LifetimeLimit } from "./assign.ts";
import { toPrefix } from "./resource.ts";

/** ND_PREFERRED_LIMIT and ND_VALID_LIMIT, which RFC 9096 §3.4 asks of leases on a LAN too. */
const LAN_TIMES = { preferred_lifetime: 2700, valid_lifetime: 5400 };
/** So many of each kind of upstream setting are passed on, which keeps a Reply within a packet. */
const MOST_PASSED_ON = 4;
const UNIQUE_LOCAL = toPrefix("fc00::/7");

export type Upstream = Pick<GatewayStatus, "links" | "lanPrefixes" | "dns" | "ntp">;

/** Names from the network that are no plain host names are left out. */
function plainNames(names: readonly (string | undefined)[]): string[] {
  return [...new Set(names.flatMap((name) => domainName.safeParse(name).data ?? []))].slice(0, MOST_PASSED_ON);
}

function optionsFrom({ links, dns, ntp }: Upstream, own: ServerOptions): ServerOptions {
  const uplinks = links.filter(({ role }) => role === "uplink").sort((a, b) => a.metric - b.metric);
  const [suffix] = plainNames([own.domain_suffix, ...uplinks.map((link) => link.suffix)]);
  const timeSources = ntp.flatMap((source): TimeSource[] => {
    const address = parseAddress(source);
    if (address === undefined) return plainNames([source]).map((name) => ({ name }));
    return isLinkLocal(address) ? [] : [{ address }];
  });
  return {
    dns_servers: dns.servers.flatMap(({ address }) => (isLinkLocal(address) ? [] : address)).slice(0, MOST_PASSED_ON),
    search_list: plainNames([suffix, ...dns.search]),
    ntp_servers: timeSources.slice(0, MOST_PASSED_ON),
    domain_suffix: suffix,
    ...own,
  };
}

/** Without a prefix there is no link, so that the server stays silent and its clients keep what they have. */
function linkFrom(name: string, { lanPrefixes }: Upstream, server: ServerSettings): LinkSettings[] {
  const prefixes = lanPrefixes
    .filter(({ link, preferredSeconds }) => link === name && preferredSeconds > 0)
    .map(({ prefix }) => prefix);
  if (prefixes.length === 0) return [];
  const global = prefixes.filter((prefix) => !prefixContains(UNIQUE_LOCAL, toPrefix(prefix).address));
  const pooled = serverLinkSchema.parse({ interface: name, prefixes: global.length > 0 ? global : prefixes });
  return [
    {
      ...pooled,
      prefixes: prefixes.map(toPrefix),
      options: server.links.find((link) => link.interface === name)?.options ?? {},
    },
  ];
}

export function lanConfig({ server, codes }: ServerConfig, upstream: Upstream): ServerConfig {
  const names = upstream.links.filter(({ role }) => role === "lan").map(({ name }) => name);
  const hasTimes = Boolean(
    server.valid_lifetime ?? server.preferred_lifetime ?? server.renew_time ?? server.rebind_time,
  );
  const links = names.flatMap((name) => linkFrom(name, upstream, server));
  const options = optionsFrom(upstream, server.options);
  return { codes, server: { ...server, ...(!hasTimes && LAN_TIMES), relay_interfaces: names, links, options } };
}

/** No lease outlasts the prefix that it is from. `secondsSince` gives the age of `upstream`. */
export function lanLifetimeLimit({ lanPrefixes }: Upstream, secondsSince: () => number): LifetimeLimit {
  const left = (seconds: number): number => Math.min(Math.max(0, seconds - Math.ceil(secondsSince())), INFINITY);
  return ({ kind, value }) => {
    const isAddress = kind === "address" || kind === "temporary";
    const source = isAddress ? lanPrefixes.find(({ prefix }) => prefixContains(toPrefix(prefix), value)) : undefined;
    return source && { preferred: left(source.preferredSeconds), valid: left(source.validSeconds) };
  };
}
