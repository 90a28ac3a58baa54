/** What the server tells clients besides their leases. The same table serves for all, for a link and for one client. */
import { z } from "zod";
import { formatPrefix, isMulticast, parseAddress, UNSPECIFIED } from "../net/address.ts";
import { MAX_RT_SECONDS } from "../wire/basic-options.ts";
import { MAX_ROUTER_LIFETIME_SECONDS, ROUTE_METRIC } from "../wire/extension-options.ts";
import type { MessageOptions, TimeSource } from "../wire/index.ts";
import { checkMplOption, encodeMplOption, mplParametersSchema } from "./mpl-parameters.ts";
import { seconds } from "./server-values.ts";
import { address, domainName, hexBytes, integer, mac, multicastAddress, prefix, spelled } from "./values.ts";

/** Stands for the server's own link-local address on the client's link. */
export const SELF = "self";
/** With leases and relays' headers on top, a Reply still fits a packet of 1,280 bytes or little more. */
export const MAX_OPTIONS_BYTES = 900;
/** IRT_MINIMUM (RFC 8415 §7.6). */
const LEAST_REFRESH_SECONDS = 600;

const unicastAddress = address.refine((text) => !isMulticast(text), "is multicast; write a unicast address");

const timeSource = spelled('an IPv6 address or a name such as "ntp.example.net"', (text): TimeSource | undefined => {
  const parsed = parseAddress(text);
  if (parsed !== undefined) return isMulticast(parsed) ? { multicast: parsed } : { address: parsed };
  const name = /^[\d.]+$/.test(text) ? undefined : domainName.safeParse(text).data;
  return name === undefined ? undefined : { name };
});

const defaultRouter = z.strictObject({
  address: spelled(`a unicast address such as "fe80::1", or "${SELF}"`, (text) =>
    text === SELF ? text : text.trim() === UNSPECIFIED ? undefined : unicastAddress.safeParse(text).data,
  ),
  lifetime: seconds(0, MAX_ROUTER_LIFETIME_SECONDS).default(MAX_ROUTER_LIFETIME_SECONDS),
  mac: mac.optional(),
});

const route = z.strictObject({
  prefix,
  next_hop: unicastAddress.default(UNSPECIFIED),
  preference: integer(0, 0xff).default(0),
  tos: integer(0, 0xff).default(0),
  metric: integer(ROUTE_METRIC.least, ROUTE_METRIC.most).default(ROUTE_METRIC.least),
});

const mplSets = z
  .array(mplParametersSchema.extend({ domain: multicastAddress.optional() }).superRefine(checkMplOption))
  .superRefine((sets, context) => {
    const seen = new Set<string | undefined>();
    for (const [index, { domain }] of sets.entries()) {
      const message = `is a second set for ${domain ?? "all domains"}; give each domain one set`;
      if (seen.has(domain)) context.addIssue({ code: "custom", path: [index], message });
      seen.add(domain);
    }
  });

export const serverOptionsSchema = z.strictObject({
  dns_servers: z.array(unicastAddress).optional(),
  search_list: z.array(domainName).optional(),
  ntp_servers: z.array(timeSource).optional(),
  domain_suffix: domainName.optional(),
  information_refresh_time: seconds(LEAST_REFRESH_SECONDS).optional(),
  sol_max_rt: seconds(MAX_RT_SECONDS.least, MAX_RT_SECONDS.most).optional(),
  inf_max_rt: seconds(MAX_RT_SECONDS.least, MAX_RT_SECONDS.most).optional(),
  default_routers: z.array(defaultRouter).optional(),
  routes: z.array(route).optional(),
  mpl: mplSets.optional(),
  raw: z.array(z.strictObject({ code: integer(1, 0xffff), data: hexBytes(0, MAX_OPTIONS_BYTES) })).optional(),
});

export type ServerOptions = z.output<typeof serverOptionsSchema>;

/** The options as a message holds them. An empty list sends nothing, which is how a client is exempted. */
export function toMessageOptions(options: ServerOptions): MessageOptions {
  const all: MessageOptions = {
    dnsServers: options.dns_servers,
    searchList: options.search_list,
    ntpServers: options.ntp_servers?.map((source) => [source]),
    domainSuffix: options.domain_suffix,
    informationRefreshTime: options.information_refresh_time,
    solMaxRt: options.sol_max_rt,
    infMaxRt: options.inf_max_rt,
    defaultRouters: options.default_routers,
    routes: options.routes?.map(({ prefix, next_hop, ...rest }) => ({
      ...rest,
      prefix: formatPrefix(prefix),
      nextHop: next_hop,
    })),
    mplParameters: options.mpl?.map((set) => encodeMplOption(set, set.domain)),
    other: options.raw,
  };
  return Object.fromEntries(
    Object.entries(all).filter(([, value]) => (Array.isArray(value) ? value.length > 0 : value !== undefined)),
  );
}
