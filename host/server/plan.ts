/** A configuration made ready for answering: links with their pools, reservations by client, merged options. */
import { createHash } from "node:crypto";
import { draftCodes, type ServerConfig } from "../config/server.ts";
import type { LinkSettings, Reservation, ServerSettings } from "../config/server-keys.ts";
import { toMessageOptions } from "../config/server-options.ts";
import { type LeaseTimes, timesOfLink } from "../config/server-times.ts";
import { covers, type Range, rangeOfAddress, rangeOfPrefix } from "../config/server-values.ts";
import { formatPrefix } from "../net/address.ts";
import type { DraftCodes, MessageOptions } from "../wire/index.ts";
import { Pool } from "./pool.ts";
import { rangeOf } from "./resource.ts";
import type { LeaseKind, Resource } from "./types.ts";

const DIGEST_CHARACTERS = 12;

export interface ServedLink {
  readonly settings: LinkSettings;
  readonly onLink: readonly Range[];
  /** The link-addresses that select it. */
  readonly selectors: readonly Range[];
  /** With the server's pools of MACs, which belong to no one link. */
  readonly pools: readonly Pool[];
}

/** What one client is given. */
export interface Profile {
  readonly reservation: Reservation | undefined;
  readonly times: LeaseTimes;
  readonly options: MessageOptions;
  /** Differs when anything above does. */
  readonly digest: string;
}

export function reservedResource(reservation: Reservation | undefined, kind: LeaseKind): Resource | undefined {
  if (kind === "address" && reservation?.address) return { kind, value: reservation.address };
  if (kind === "prefix" && reservation?.prefix) return { kind, value: formatPrefix(reservation.prefix) };
  if (kind === "mac" && reservation?.assigned_mac) return { kind, value: reservation.assigned_mac, count: 1 };
  return undefined;
}

export function isOnLink(link: ServedLink, address: string): boolean {
  const range = rangeOfAddress(address);
  return link.onLink.some((prefix) => covers(prefix, range));
}

function poolsOf(link: LinkSettings): Pool[] {
  return [
    ...link.address_pools.map((range) => new Pool({ kind: "address", range })),
    ...link.temporary_pools.map((range) => new Pool({ kind: "temporary", range })),
    ...link.prefix_pools.map(
      ({ prefix, length, exclude }) =>
        new Pool({ kind: "prefix", range: rangeOfPrefix(prefix), length, exclude: exclude && formatPrefix(exclude) }),
    ),
  ];
}

export class Plan {
  readonly settings: ServerSettings;
  readonly codes: DraftCodes;
  readonly #links: ServedLink[];
  readonly #macPools: Pool[];
  readonly #ipPools: Pool[];
  readonly #byDuid = new Map<string | undefined, Reservation>();
  readonly #byMac = new Map<string | undefined, Reservation>();
  /** By reserved address, prefix or MAC. */
  readonly #owners = new Map<string, Reservation>();
  readonly #reservedNames = new Set<string>();
  readonly #profiles = new Map<Reservation | undefined, Map<ServedLink | undefined, Profile>>();

  constructor({ server, codes }: ServerConfig) {
    this.settings = server;
    this.codes = draftCodes(codes);
    this.#macPools = server.mac_pools.map(
      ({ range, max_block }) => new Pool({ kind: "mac", range, maxBlock: max_block }),
    );
    this.#links = server.links.map((settings) => ({
      settings,
      onLink: settings.prefixes.map(rangeOfPrefix),
      selectors: [...settings.prefixes, ...settings.relay_prefixes].map(rangeOfPrefix),
      pools: [...poolsOf(settings), ...this.#macPools],
    }));
    this.#ipPools = this.#links.flatMap((link) => link.pools.filter((pool) => pool.shape.kind !== "mac"));
    for (const reservation of server.reservations) this.#reserve(reservation);
  }

  linkOfInterface(name: string): ServedLink | undefined {
    return this.#links.find((link) => link.settings.interface === name);
  }

  linkOfAddress(address: string): ServedLink | undefined {
    const range = rangeOfAddress(address);
    return this.#links.find((link) => link.selectors.some((selector) => covers(selector, range)));
  }

  ownerOf(value: string): Reservation | undefined {
    return this.#owners.get(value);
  }

  isReservedName(name: string): boolean {
    return this.#reservedNames.has(name);
  }

  /** Tells the pools that a resource has one holder more, or one less. */
  mark(resource: Resource, change: 1 | -1): void {
    const range = rangeOf(resource);
    for (const pool of resource.kind === "mac" ? this.#macPools : this.#ipPools) {
      // Addresses on a link are no part of a prefix that is delegated with that link's prefix excluded.
      if (pool.shape.exclude && resource.kind !== "prefix") continue;
      if (resource.kind === "prefix" && pool.shape.kind !== "prefix" && this.#isExcluded(pool.shape.range)) continue;
      pool.mark(range, change);
    }
  }

  profile(link: ServedLink | undefined, duid: string | undefined, mac: string | undefined): Profile {
    const reservation = this.#byDuid.get(duid) ?? this.#byMac.get(mac);
    const byLink = this.#profiles.get(reservation) ?? new Map<ServedLink | undefined, Profile>();
    const profile = byLink.get(link) ?? this.#makeProfile(link, reservation);
    this.#profiles.set(reservation, byLink.set(link, profile));
    return profile;
  }

  #isExcluded(range: Range): boolean {
    return this.#ipPools.some(
      ({ shape }) => shape.exclude && covers(rangeOf({ kind: "prefix", value: shape.exclude }), range),
    );
  }

  #reserve(reservation: Reservation): void {
    if (reservation.duid) this.#byDuid.set(reservation.duid, reservation);
    if (reservation.mac) this.#byMac.set(reservation.mac, reservation);
    if (reservation.name) this.#reservedNames.add(reservation.name);
    for (const kind of ["address", "prefix", "mac"] as const) {
      const resource = reservedResource(reservation, kind);
      if (!resource) continue;
      this.#owners.set(resource.value, reservation);
      this.mark(resource, 1);
    }
  }

  #makeProfile(link: ServedLink | undefined, reservation: Reservation | undefined): Profile {
    const times = timesOfLink(this.settings, link?.settings);
    const options = toMessageOptions({ ...this.settings.options, ...link?.settings.options, ...reservation?.options });
    const excluded = link?.pools.flatMap(({ shape }) => shape.exclude ?? []) ?? [];
    const digest = createHash("sha256")
      .update(JSON.stringify([times, options, excluded, this.codes, { ...reservation, options: undefined }]))
      .digest("base64url")
      .slice(0, DIGEST_CHARACTERS);
    return { reservation, times, options, digest };
  }
}
