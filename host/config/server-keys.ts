/** The keys of the `[server]` table, each checked by itself. */
import { z } from "zod";
import { toHex } from "../text.ts";
import { dnsUpdateSchema } from "./server-dns.ts";
import { serverOptionsSchema } from "./server-options.ts";
import { addressRange, macRange, type Range, rangeOfPrefix, seconds } from "./server-values.ts";
import { address, domainName, duid, duration, integer, mac, prefix } from "./values.ts";

const MOST_MACS_IN_BLOCK = 65_536;
const MOST_CLIENTS = 1_000_000;
export const MOST_IAS = 32;
export const SUBNET_BITS = 64;
/** Offsets into an on-link prefix. They stay clear of the low addresses that people give to routers. */
const DEFAULT_POOL: Range = { first: 0x1_0000n, last: 0xffff_ffffn };
const DEFAULT_TEMPORARY_POOL: Range = { first: 0x1_0000_0000_0000n, last: 0x1_ffff_ffff_ffffn };

const duidHex = duid.transform((bytes) => toHex(bytes));

const timeKeys = {
  valid_lifetime: seconds(1).optional(),
  preferred_lifetime: seconds(0).optional(),
  renew_time: seconds(1).optional(),
  rebind_time: seconds(1).optional(),
};

export type TimeSettings = z.output<z.ZodObject<typeof timeKeys>>;

const prefixPool = z.strictObject({ prefix, length: integer(1, 128), exclude: prefix.optional() });

export const serverLinkSchema = z
  .strictObject({
    interface: z.string().min(1).optional(),
    prefixes: z.array(prefix).default([]),
    relay_prefixes: z.array(prefix).default([]),
    address_pools: z.array(addressRange).optional(),
    temporary_pools: z.array(addressRange).optional(),
    prefix_pools: z.array(prefixPool).default([]),
    route_prefixes: z.boolean().optional(),
    ...timeKeys,
    options: serverOptionsSchema.default({}),
  })
  .transform((settings) => {
    const inEachPrefix = (offsets: Range): Range[] =>
      settings.prefixes
        .filter(({ length }) => length <= SUBNET_BITS)
        .map(rangeOfPrefix)
        .map(({ first }) => ({ first: first + offsets.first, last: first + offsets.last }));
    return {
      ...settings,
      address_pools: settings.address_pools ?? inEachPrefix(DEFAULT_POOL),
      temporary_pools: settings.temporary_pools ?? (settings.address_pools ? [] : inEachPrefix(DEFAULT_TEMPORARY_POOL)),
    };
  });

const reservation = z.strictObject({
  duid: duidHex.optional(),
  mac: mac.optional(),
  address: address.optional(),
  prefix: prefix.optional(),
  assigned_mac: mac.optional(),
  name: domainName.optional(),
  options: serverOptionsSchema.default({}),
});

export const serverKeys = z.strictObject({
  duid: duidHex.optional(),
  preference: integer(0, 0xff).default(0),
  rapid_commit: z.boolean().default(true),
  reconfigure: z.boolean().default(true),
  reconfigure_interval: duration({ min: 1, max: 60_000 }).default(100),
  preferred_prefix: z.enum(["honour", "ignore", "refuse"]).default("honour"),
  quadrant_source: z.enum(["client", "relay"]).default("client"),
  decline_time: seconds(1).default(3600),
  max_clients: integer(1, MOST_CLIENTS).default(100_000),
  max_leases_per_client: integer(1, MOST_IAS).default(8),
  ...timeKeys,
  options: serverOptionsSchema.default({}),
  links: z.array(serverLinkSchema).default([]),
  relay_interfaces: z.array(z.string().min(1)).default([]),
  mac_pools: z
    .array(z.strictObject({ range: macRange, max_block: integer(1, MOST_MACS_IN_BLOCK).default(256) }))
    .default([]),
  reservations: z.array(reservation).default([]),
  lan: z.boolean().default(false),
  dns_update: dnsUpdateSchema,
});

export type ServerSettings = z.output<typeof serverKeys>;
export type LinkSettings = ServerSettings["links"][number];
export type Reservation = ServerSettings["reservations"][number];
