/** A configuration made ready for answering: links with their pools, reservations by client, merged options. */
import { createHash } from "node:crypto";
import { draftCodes, type ServerConfig } from "../config/server.ts";
import type { LinkSettings, Reservation, ServerSettings } from "../config/server-keys.ts";
import { toMessageOptions } from "../config/server-options.ts";
import { type LeaseTimes, timesOfLink } from "../config/server-times.ts";
import { covers, overlaps, type Range, rangeOfAddress, rangeOfPrefix } from "../config/server-values.ts";
import { addressFromBigInt, formatPrefix } from "../net/address.ts";
import type { DraftCodes, MessageOptions } from "../wire/index.ts";
import { Pool } from "./pool.ts";
import { Reservations } from "./reservations.ts";
import { rangeOf } from "./resource.ts";
import type { Resource } from "./types.ts";

const DIGEST_CHARACTERS = 12;
const POINT_TO_POINT_BITS = 127;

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

export function isOnLink(link: ServedLink, address: string): boolean {
  const range = rangeOfAddress(address);
  return link.onLink.some((prefix) => covers(prefix, range));
}

function poolsOf(link: LinkSettings): Pool[] {
  return [
    ...link.address_pools.map((range) => new Pool({ kind: "address", range })),
    ...link.temporary_pools.map((range) => new Pool({ kind: "temporary", range })),
    ...link.prefix_pools.map(
      ({ prefix, length, exclude }) => new Pool({ kind: "prefix", range: rangeOfPrefix(prefix), length, exclude }),
    ),
  ];
}

export class Plan {
  readonly settings: ServerSettings;
  readonly codes: DraftCodes;
  readonly reservations: Reservations;
  readonly #links: ServedLink[];
  readonly #macPools: Pool[];
  readonly #ipPools: Pool[];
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
    this.reservations = new Reservations(server.reservations);
    for (const resource of this.reservations.resources) this.#markPools(resource, rangeOf(resource), 1);
    for (const { address, length } of server.links.flatMap((link) => link.prefixes)) {
      // The Subnet-Router anycast address (RFC 4291 §2.6.1).
      if (length < POINT_TO_POINT_BITS)
        this.#markPools({ kind: "address", value: address }, rangeOfAddress(address), 1);
    }
  }

  linkOfInterface(name: string): ServedLink | undefined {
    return this.#links.find((link) => link.settings.interface === name);
  }

  linkOfAddress(address: string): ServedLink | undefined {
    const range = rangeOfAddress(address);
    return this.#links.find((link) => link.selectors.some((selector) => covers(selector, range)));
  }

  /** The part of a delegated prefix that the client must leave alone, if its pool has one. */
  excludedFrom(resource: Resource): string | undefined {
    const exclude = this.#ipPools.find((pool) => pool.shape.exclude && pool.fits(resource))?.shape.exclude;
    if (exclude === undefined) return undefined;
    const { first, last } = rangeOf(resource);
    return `${addressFromBigInt(first | (rangeOfPrefix(exclude).first & (last - first)))}/${exclude.length}`;
  }

  /** Counts one lease of a resource more, or one less. */
  mark(resource: Resource, change: 1 | -1): void {
    const range = rangeOf(resource);
    this.reservations.mark(range, change);
    this.#markPools(resource, range, change);
  }

  profile(link: ServedLink | undefined, duid: string | undefined, mac: string | undefined): Profile {
    const reservation = this.reservations.of(duid, mac);
    const byLink = this.#profiles.get(reservation) ?? new Map<ServedLink | undefined, Profile>();
    const profile = byLink.get(link) ?? this.#makeProfile(link, reservation);
    this.#profiles.set(reservation, byLink.set(link, profile));
    return profile;
  }

  #markPools({ kind }: Resource, range: Range, change: 1 | -1): void {
    for (const pool of kind === "mac" ? this.#macPools : this.#ipPools) {
      if (!overlaps(pool.shape.range, range)) continue;
      // A delegated prefix and the addresses in the part that is excluded from it do not collide (RFC 6603).
      const addresses =
        kind !== "prefix" ? pool.shape.kind === "prefix" && range : pool.shape.kind !== "prefix" && pool.shape.range;
      if (!addresses || !this.#isExcluded(addresses)) pool.mark(range, change);
    }
  }

  #isExcluded(range: Range): boolean {
    return this.#ipPools.some(({ shape }) => shape.exclude && covers(rangeOfPrefix(shape.exclude), range));
  }

  #makeProfile(link: ServedLink | undefined, reservation: Reservation | undefined): Profile {
    const times = timesOfLink(this.settings, link?.settings);
    const options = toMessageOptions({ ...this.settings.options, ...link?.settings.options, ...reservation?.options });
    const excluded = link?.pools.flatMap(({ shape }) => shape.exclude ?? []).map(formatPrefix) ?? [];
    const digest = createHash("sha256")
      .update(JSON.stringify([times, options, excluded, this.codes, { ...reservation, options: undefined }]))
      .digest("base64url")
      .slice(0, DIGEST_CHARACTERS);
    return { reservation, times, options, digest };
  }
}
