/** The rules of the `[server]` table that span several keys. */
import { formatDuration } from "../duration.ts";
import { formatPrefix, type Prefix } from "../net/address.ts";
import { keyName } from "./load.ts";
import type { LinkSettings, ServerSettings, TimeSettings } from "./server-keys.ts";
import { checkOptions } from "./server-option-checks.ts";
import { leaseTimes } from "./server-times.ts";
import {
  type Complain,
  covers,
  type KeyPath,
  macToBigInt,
  overlaps,
  quadrantOf,
  type Range,
  rangeOfAddress,
  rangeOfPrefix,
  reservedRunAt,
} from "./server-values.ts";

type Claim = Range & { path: KeyPath };

/** The block with the loopback and IPv4-mapped addresses, the link-local one and multicast (RFC 4291 §2.4). */
const UNLEASABLE: readonly Prefix[] = [
  { address: "::", length: 8 },
  { address: "fe80::", length: 10 },
  { address: "ff00::", length: 8 },
];

export function serverKeyName(path: KeyPath): string {
  return keyName(["server", ...path]);
}

function checkDisjoint(claims: Claim[], complain: Complain): void {
  let furthest: Claim | undefined;
  for (const claim of claims.toSorted((a, b) => Number(a.first - b.first))) {
    if (furthest && overlaps(furthest, claim))
      complain(claim.path, `overlaps ${serverKeyName(furthest.path)}; keep them apart`);
    if (!furthest || claim.last > furthest.last) furthest = claim;
  }
}

function checkUnique(items: { value: string | undefined; path: KeyPath }[], complain: Complain): void {
  const owners = new Map<string, KeyPath>();
  for (const { value, path } of items) {
    if (value === undefined) continue;
    const owner = owners.get(value);
    if (owner) complain(path, `is ${value}, which ${serverKeyName(owner)} has too; use it once`);
    else owners.set(value, path);
  }
}

function checkTimes(settings: TimeSettings, path: KeyPath, complain: Complain): void {
  const { valid, preferred, t1, t2 } = leaseTimes(settings);
  const atMost = (key: keyof TimeSettings, value: number, limit: keyof TimeSettings, most: number): void => {
    const message = `is above ${limit}; the most allowed is ${formatDuration(most * 1000)}`;
    if (settings[key] !== undefined && value > most) complain([...path, key], message);
  };
  atMost("preferred_lifetime", preferred, "valid_lifetime", valid);
  atMost("renew_time", t1, "valid_lifetime", valid);
  atMost("rebind_time", t2, "valid_lifetime", valid);
  atMost("renew_time", t1, "rebind_time", t2);
}

function checkLeasable(prefix: Prefix, path: KeyPath, complain: Complain): void {
  const block = UNLEASABLE.find((each) => overlaps(rangeOfPrefix(each), rangeOfPrefix(prefix)));
  if (block) complain(path, `overlaps ${formatPrefix(block)}; write a global or unique local prefix`);
}

function checkLink(link: LinkSettings, path: KeyPath, complain: Complain): void {
  if (link.interface === undefined && link.prefixes.length + link.relay_prefixes.length === 0) {
    complain(path, "can match no client; give it an interface or prefixes");
  }
  for (const [index, prefix] of link.prefixes.entries()) checkLeasable(prefix, [...path, "prefixes", index], complain);
  const onLink = link.prefixes.map(rangeOfPrefix);
  for (const key of ["address_pools", "temporary_pools"] as const) {
    for (const [index, pool] of link[key].entries()) {
      if (onLink.some((range) => covers(range, pool))) continue;
      complain(
        [...path, key, index],
        `is outside the link's prefixes (${link.prefixes.map(formatPrefix).join(", ") || "none"})`,
      );
    }
  }
  for (const [index, { prefix, length, exclude }] of link.prefix_pools.entries()) {
    const at = [...path, "prefix_pools", index];
    checkLeasable(prefix, [...at, "prefix"], complain);
    if (length < prefix.length) complain([...at, "length"], `is ${length}; the least allowed is ${prefix.length}`);
    if (exclude && !(exclude.length > length && covers(rangeOfPrefix(prefix), rangeOfPrefix(exclude)))) {
      complain(
        [...at, "exclude"],
        `is ${formatPrefix(exclude)}; write a prefix in the pool that is longer than /${length}`,
      );
    }
  }
}

function checkReservations({ reservations, links, options }: ServerSettings, complain: Complain): void {
  const onLink = links.flatMap((link) => link.prefixes.map(rangeOfPrefix));
  const pools = links.flatMap((link) => link.prefix_pools.map((pool) => ({ ...pool, ...rangeOfPrefix(pool.prefix) })));
  const delegated: Claim[] = [];
  for (const [index, reservation] of reservations.entries()) {
    const at = (...keys: string[]): KeyPath => ["reservations", index, ...keys];
    const { duid, mac, address, prefix, assigned_mac } = reservation;
    if ((duid === undefined) === (mac === undefined)) complain(at(), "must name its client by either duid or mac");
    const addressRange = address && rangeOfAddress(address);
    // Without prefixes here, they are still to come from the command line or the lease.
    if (addressRange && onLink.length > 0 && !onLink.some((range) => covers(range, addressRange))) {
      complain(at("address"), `is ${address}, which is in no link's prefixes`);
    }
    if (addressRange && reservedRunAt(addressRange.first) > 0) {
      complain(at("address"), `is ${address}, whose interface identifier no host may have; pick another`);
    }
    if (assigned_mac && !quadrantOf(assigned_mac)) {
      complain(
        at("assigned_mac"),
        `is ${assigned_mac}; write a local unicast MAC, whose first byte ends in 2, 6, a or e`,
      );
    }
    if (prefix) {
      checkLeasable(prefix, at("prefix"), complain);
      const range = rangeOfPrefix(prefix);
      const pool = pools.find((pool) => overlaps(pool, range) && pool.length !== prefix.length);
      if (pool) complain(at("prefix"), `overlaps a pool of /${pool.length} prefixes; use that length, or move it out`);
      if (onLink.some((link) => overlaps(link, range)))
        complain(at("prefix"), "overlaps a link's prefixes; keep them apart");
      delegated.push({ ...range, path: at("prefix") });
    }
    checkOptions(reservation.options, { ...options, ...reservation.options }, at("options"), complain);
  }
  checkDisjoint(delegated, complain);
  for (const key of ["duid", "mac", "address", "name"] as const) {
    checkUnique(
      reservations.map((reservation, index) => ({ value: reservation[key], path: ["reservations", index, key] })),
      complain,
    );
  }
}

export function checkServer(server: ServerSettings, complain: Complain): void {
  const claims = (key: string, ranges: (link: LinkSettings) => Range[]): Claim[] =>
    server.links.flatMap((link, index) =>
      ranges(link).map((range, at) => ({ ...range, path: ["links", index, key, at] })),
    );
  checkTimes(server, [], complain);
  checkOptions(server.options, server.options, ["options"], complain);
  for (const [index, link] of server.links.entries()) {
    checkLink(link, ["links", index], complain);
    checkTimes(link, ["links", index], complain);
    checkOptions(link.options, { ...server.options, ...link.options }, ["links", index, "options"], complain);
  }
  checkUnique(
    server.links.map((link, index) => ({ value: link.interface, path: ["links", index, "interface"] })),
    complain,
  );
  // A link's prefix may lie in a pool as the part of a delegated prefix that is excluded (RFC 6603).
  const excluded = new Set(
    server.links.flatMap((link) => link.prefix_pools.map((pool) => pool.exclude && formatPrefix(pool.exclude))),
  );
  checkDisjoint(
    [
      ...claims("prefixes", (link) =>
        link.prefixes.filter((prefix) => !excluded.has(formatPrefix(prefix))).map(rangeOfPrefix),
      ),
      ...claims("prefix_pools", (link) => link.prefix_pools.map((pool) => rangeOfPrefix(pool.prefix))),
    ],
    complain,
  );
  checkDisjoint(
    [
      ...claims("address_pools", (link) => link.address_pools),
      ...claims("temporary_pools", (link) => link.temporary_pools),
    ],
    complain,
  );
  checkDisjoint(
    [
      ...server.mac_pools.map(({ range }, index) => ({ ...range, path: ["mac_pools", index, "range"] })),
      ...server.reservations.flatMap(({ assigned_mac: mac }, index) =>
        mac ? { first: macToBigInt(mac), last: macToBigInt(mac), path: ["reservations", index, "assigned_mac"] } : [],
      ),
    ],
    complain,
  );
  checkReservations(server, complain);
}
