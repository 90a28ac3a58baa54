/** The server's configuration, written for Kea's DHCPv6 server. */
import { draftCodes, type ServerConfig } from "../../config/server.ts";
import { interfacesOf } from "../../config/server-flags.ts";
import type { LinkSettings, Reservation, ServerSettings } from "../../config/server-keys.ts";
import { timesOfLink } from "../../config/server-times.ts";
import { covers, type Range, rangeOfAddress, rangeOfPrefix } from "../../config/server-values.ts";
import { addressFromBigInt, formatPrefix, type Prefix } from "../../net/address.ts";
import { toHex } from "../../text.ts";
import { type DraftCodes, MESSAGE_TYPES } from "../../wire/index.ts";
import { binaryOption, keaOptionDefinitions, keaOptions, type Note } from "./options.ts";

/** Kea takes subnet identifiers from 1 to 2^32 - 2. */
const SUBNET_IDS = 0xffff_fffen;
const SUFFIX_LOSS = "Kea cannot put it inside IA_PD";

export interface KeaConfig {
  /** The whole of a kea-dhcp6.conf. */
  readonly config: { Dhcp6: Record<string, unknown> };
  /** One line for each thing that Kea will not do as `sixgate serve` does. */
  readonly losses: string[];
}

interface Writing {
  readonly server: ServerSettings;
  readonly codes: DraftCodes;
  readonly note: Note;
}

function serverId(duid: string, note: Note): object | undefined {
  const number = (from: number, to: number): number => Number.parseInt(duid.slice(from * 2, to * 2), 16);
  const rest = (from: number) => ({ identifier: duid.slice(from * 2), persist: false });
  if (duid.startsWith("0001")) return { type: "LLT", htype: number(2, 4), time: number(4, 8), ...rest(8) };
  if (duid.startsWith("0002")) return { type: "EN", "enterprise-id": number(2, 6), ...rest(6) };
  if (duid.startsWith("0003")) return { type: "LL", htype: number(2, 4), ...rest(4) };
  note("server.duid", "Kea takes only a DUID-LLT, -EN or -LL, and will make its own");
  return undefined;
}

/** Kea's leases name their subnet by number, so the number follows from the prefix and not from its place in the file. */
function subnetId(prefix: Prefix, taken: Set<number>): number {
  let id = Number((rangeOfPrefix(prefix).first >> BigInt(128 - prefix.length)) % SUBNET_IDS) + 1;
  while (taken.has(id)) id = (id % Number(SUBNET_IDS)) + 1;
  taken.add(id);
  return id;
}

function reservations({ server, codes, note }: Writing, isWanted: (reservation: Reservation) => boolean): object[] {
  return server.reservations.flatMap((reservation, index) => {
    if (!isWanted(reservation)) return [];
    const { duid, mac, address, prefix, name, options } = reservation;
    const key = `server.reservations[${index + 1}]`;
    if (reservation.assigned_mac) note(`${key}.assigned_mac`, "Kea assigns no MAC addresses");
    if (options.domain_suffix) note(`${key}.options.domain_suffix`, `${SUFFIX_LOSS}; left out`);
    return {
      duid: duid && toHex(Buffer.from(duid, "hex"), ":"),
      "hw-address": mac,
      "ip-addresses": address && [address],
      prefixes: prefix && [formatPrefix(prefix)],
      hostname: name,
      "option-data": keaOptions(options, codes, `${key}.options`, note),
    };
  });
}

function sharedNetwork(writing: Writing, link: LinkSettings, index: number, ids: Set<number>): object[] {
  const { server, codes, note } = writing;
  const key = `server.links[${index + 1}]`;
  if (link.prefixes.length === 0) {
    note(key, "Kea needs a prefix for each link; left out");
    return [];
  }
  const relays = link.relay_prefixes.filter(({ length }) => length === 128).map(({ address }) => address);
  if (relays.length < link.relay_prefixes.length)
    note(`${key}.relay_prefixes`, "Kea matches single addresses; only each /128 is kept");
  if (link.route_prefixes) note(`${key}.route_prefixes`, "Kea installs no routes");
  if (link.temporary_pools.length > 0) note(`${key}.temporary_pools`, "Kea assigns no temporary addresses");
  if (link.options.domain_suffix) note(`${key}.options.domain_suffix`, `${SUFFIX_LOSS}; left out`);
  const prefixPools = link.prefix_pools.map(({ prefix, length, exclude }) => ({
    prefix: prefix.address,
    "prefix-len": prefix.length,
    "delegated-len": length,
    "excluded-prefix": exclude?.address,
    "excluded-prefix-len": exclude?.length,
  }));
  const subnet6 = link.prefixes.map((prefix, position) => {
    const isInside = (range: Range): boolean => covers(rangeOfPrefix(prefix), range);
    return {
      id: subnetId(prefix, ids),
      subnet: formatPrefix(prefix),
      pools: link.address_pools
        .filter(isInside)
        .map(({ first, last }) => ({ pool: `${addressFromBigInt(first)}-${addressFromBigInt(last)}` })),
      "pd-pools": position === 0 ? prefixPools : [],
      reservations: reservations(writing, ({ address }) => address !== undefined && isInside(rangeOfAddress(address))),
    };
  });
  const { valid, preferred, t1, t2 } = timesOfLink(server, link);
  return [
    {
      name: link.interface ?? subnet6[0]?.subnet,
      interface: link.interface,
      relay: relays.length > 0 ? { "ip-addresses": relays } : undefined,
      "rapid-commit": server.rapid_commit,
      "valid-lifetime": valid,
      "preferred-lifetime": preferred,
      "renew-timer": t1,
      "rebind-timer": t2,
      "option-data": keaOptions(link.options, codes, `${key}.options`, note),
      subnet6,
    },
  ];
}

function noteServerLosses({ server, note }: Writing): void {
  if (server.reconfigure)
    note("server.reconfigure", "Kea sends no Reconfigure; clients learn of a change when they renew");
  if (server.preferred_prefix !== "ignore")
    note("server.preferred_prefix", "Kea ignores the client's preferred prefixes");
  if (server.mac_pools.length > 0) note("server.mac_pools", "Kea assigns no MAC addresses");
  if (server.options.domain_suffix)
    note("server.options.domain_suffix", `${SUFFIX_LOSS}; only stateless clients get it`);
  if (server.relay_interfaces.length > 0 || server.links.some((link) => link.interface === undefined)) {
    note(
      "server.relay_interfaces",
      'Kea hears relays at a global address only if "interfaces" names it, as "eth0/2001:db8::1"',
    );
  }
}

export function toKeaConfig(config: ServerConfig): KeaConfig {
  const { server } = config;
  const codes = draftCodes(config.codes);
  const losses: string[] = [];
  const writing: Writing = { server, codes, note: (key, loss) => losses.push(`${key}: ${loss}`) };
  noteServerLosses(writing);
  if (server.dns_update)
    writing.note("server.dns_update", "Kea leaves this to kea-dhcp-ddns, which has a configuration of its own");
  const domainSuffix = server.options.domain_suffix;
  const stateless = {
    name: "stateless",
    test: `pkt6.msgtype == ${MESSAGE_TYPES["information-request"]}`,
    "option-data": [binaryOption(codes.domainSuffix, { domainSuffix }, codes)],
  };
  const preference =
    server.preference > 0 ? [{ name: "preference", data: `${server.preference}`, "always-send": true }] : [];
  const ids = new Set<number>();
  const Dhcp6 = {
    "interfaces-config": { interfaces: interfacesOf(server) },
    "lease-database": { type: "memfile", persist: true },
    "server-id": server.duid && serverId(server.duid, writing.note),
    "decline-probation-period": server.decline_time,
    "ddns-qualifying-suffix": domainSuffix,
    "option-def": keaOptionDefinitions(codes),
    "option-data": [...preference, ...keaOptions(server.options, codes, "server.options", writing.note)],
    "client-classes": domainSuffix && [stateless],
    "shared-networks": server.links.flatMap((link, index) => sharedNetwork(writing, link, index, ids)),
    "reservations-global": true,
    "reservations-in-subnet": true,
    reservations: reservations(writing, ({ address }) => address === undefined),
  };
  // Kea's parser refuses several kinds of list when they are empty.
  const json = JSON.stringify({ Dhcp6 }, (_, value) =>
    Array.isArray(value) && value.length === 0 ? undefined : value,
  );
  return { config: JSON.parse(json), losses };
}
