/** What `--interface` and `--prefix` add to the server's configuration. */
import type { z } from "zod";
import { UsageError } from "../errors.ts";
import { addressFromBigInt, formatPrefix, type Prefix } from "../net/address.ts";
import { ConfigError, validate } from "./load.ts";
import { checkServer, serverKeyName } from "./server-checks.ts";
import { type LinkSettings, type ServerSettings, SUBNET_BITS, serverLinkSchema } from "./server-keys.ts";
import { SELF, serverOptionsSchema } from "./server-options.ts";
import { overlaps, rangeOfPrefix } from "./server-values.ts";
import { prefix as prefixSchema } from "./values.ts";

/** The first of these that leaves room for 16 delegations is used, else the last. */
const DELEGATED_LENGTHS = [56, 60, SUBNET_BITS];
const LEAST_DELEGATION_BITS = 4;
const LONGEST_PREFIX = 126;

export interface ServerFlags {
  readonly interface?: string;
  readonly prefix?: string;
}

/** The first /64 is on the link. The prefixes to delegate are all but the one that holds it. */
function layOut(prefix: Prefix): z.input<typeof serverLinkSchema> {
  const text = formatPrefix(prefix);
  if (prefix.length > LONGEST_PREFIX)
    throw new UsageError(`--prefix ${text} leaves no address to lease; give a shorter one, such as a /64`);
  if (prefix.length >= SUBNET_BITS)
    return { prefixes: [text], ...(prefix.length > SUBNET_BITS && { address_pools: [text] }) };
  const length = DELEGATED_LENGTHS.find((each) => each - prefix.length >= LEAST_DELEGATION_BITS) ?? SUBNET_BITS;
  const { first } = rangeOfPrefix(prefix);
  const pools = Array.from({ length: length - prefix.length }, (_, index) => {
    const bits = length - index;
    return { prefix: `${addressFromBigInt(first + (1n << BigInt(128 - bits)))}/${bits}`, length };
  });
  return { prefixes: [`${prefix.address}/${SUBNET_BITS}`], prefix_pools: pools };
}

function linkFor(name: string, prefix: Prefix, server: ServerSettings): LinkSettings {
  const known = server.links.find((link) => link.interface === name);
  if (known?.prefixes.some((own) => overlaps(rangeOfPrefix(own), rangeOfPrefix(prefix)))) return known;
  if (known?.prefixes.length) {
    throw new UsageError(
      `the configuration gives ${name} other prefixes than ${formatPrefix(prefix)}; leave out --prefix`,
    );
  }
  const made = serverLinkSchema.parse({ interface: name, ...layOut(prefix) });
  const { prefixes, address_pools, temporary_pools } = made;
  const router = server.options.default_routers
    ? {}
    : serverOptionsSchema.parse({ default_routers: [{ address: SELF }] });
  const prefix_pools = known?.prefix_pools.length ? known.prefix_pools : made.prefix_pools;
  return {
    ...(known ?? made),
    prefixes,
    address_pools,
    temporary_pools,
    prefix_pools,
    route_prefixes: known?.route_prefixes ?? !(known?.options.default_routers ?? server.options.default_routers),
    options: { ...router, ...known?.options },
  };
}

export function withServerFlags(server: ServerSettings, flags: ServerFlags): ServerSettings {
  const name = flags.interface;
  if (flags.prefix === undefined) {
    if (server.links.length === 0 && Object.keys(server.options).length === 0) {
      const cure = server.lan
        ? "server.lan is for sixgate run"
        : "give --interface and --prefix, or [[server.links]] in --config";
      throw new UsageError(`there is nothing to serve; ${cure}`);
    }
    return name === undefined ? server : { ...server, relay_interfaces: [...server.relay_interfaces, name] };
  }
  if (name === undefined) throw new UsageError("--prefix needs --interface, to say which link has it");
  const link = linkFor(
    name,
    validate(prefixSchema, flags.prefix, () => "--prefix"),
    server,
  );
  const merged = { ...server, links: [...server.links.filter((other) => other.interface !== name), link] };
  checkServer(merged, (path, message) => {
    throw new ConfigError(`with --prefix ${flags.prefix}: ${serverKeyName(path)} ${message}`);
  });
  return merged;
}

/** Every interface to listen on. */
export function interfacesOf({ links, relay_interfaces }: ServerSettings): string[] {
  return [...new Set([...links.flatMap((link) => link.interface ?? []), ...relay_interfaces])];
}
