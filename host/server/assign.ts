/** The server's answer to each IA of a Solicit, Request, Renew or Rebind (RFC 8415 §18.3.1–18.3.5, §18.3.9). */
import { type LeaseTimes, leaseTimes } from "../config/server-times.ts";
import { overlaps } from "../config/server-values.ts";
import type { Random } from "../core/random.ts";
import { type Message, OptionCode, type Status } from "../wire/index.ts";
import { choose, prefixesSuitLink, type Setting, suitsLink } from "./choose.ts";
import { asksFor } from "./options.ts";
import { rangeOf } from "./resource.ts";
import type { Client, Lease, Resource } from "./types.ts";
import type { Verdict, Wish } from "./wishes.ts";

/** The most seconds that a lease may last, where the server's own prefix is only leased. */
export type LifetimeLimit = (resource: Resource) => { preferred: number; valid: number } | undefined;

export interface Exchange extends Setting {
  readonly message: Message;
  readonly wishes: readonly Wish[];
  /** The client's record, or an empty one. */
  readonly client: Client;
  /** The server may keep a record of this client. */
  readonly hasRoom: boolean;
  readonly now: number;
  readonly random: Random;
  readonly registersNames: boolean;
  readonly lifetimeLimit: LifetimeLimit | undefined;
}

export const NO_BINDING: Status = { code: "NoBinding", message: "no such lease" };
export const NOT_ON_LINK: Status = { code: "NotOnLink", message: "not on this link" };

export function heldFor(leases: readonly Lease[], { kind, iaid }: Wish): Lease | undefined {
  return leases.find((lease) => lease.kind === kind && lease.iaid === iaid);
}

export function timesOf({ profile: { times }, lifetimeLimit }: Exchange, resource: Resource): LeaseTimes {
  const limit = lifetimeLimit?.(resource);
  if (!limit) return times;
  const valid = Math.min(times.valid, limit.valid);
  const shortened = leaseTimes({
    valid_lifetime: valid,
    preferred_lifetime: Math.min(times.preferred, limit.preferred, valid),
  });
  return { ...shortened, t1: Math.min(times.t1, shortened.t1), t2: Math.min(times.t2, shortened.t2) };
}

function unavailable({ kind }: Wish, message: string): Status {
  return { code: kind === "prefix" ? "NoPrefixAvail" : "NoAddrsAvail", message };
}

/** The refusals that only a Request can meet. */
function refuseRequest(exchange: Exchange, wish: Wish): Verdict | undefined {
  const prefixes = wish.preferredPrefixes && [...wish.preferredPrefixes];
  if (prefixes && exchange.plan.settings.preferred_prefix === "refuse") {
    return { wish, preferredPrefixes: { prefixes, status: { code: "OptionUnsupported" } } };
  }
  if (prefixes && !prefixesSuitLink(exchange, prefixes)) {
    return { wish, preferredPrefixes: { prefixes, status: NOT_ON_LINK }, status: NOT_ON_LINK };
  }
  const isOffLink = wish.kind !== "prefix" && wish.hints.some((hint) => !suitsLink(exchange, hint));
  return isOffLink ? { wish, status: NOT_ON_LINK } : undefined;
}

/** A Rebind goes to every server, so it may name leases of another, on which this one has no say. */
function revokedBy(exchange: Exchange, wish: Wish, held: Resource | undefined, granted?: Resource): Resource[] {
  const { clients, plan } = exchange;
  const { type } = exchange.message;
  if (type !== "renew" && type !== "rebind") return [];
  const isTaken = ({ value }: Resource): boolean =>
    clients.holderOf(value) !== undefined || plan.reservations.has(value);
  const named = wish.hints.filter((hint) => type === "renew" || isTaken(hint) || !suitsLink(exchange, hint));
  const unique = new Map([...named, ...(held ? [held] : [])].map((resource) => [resource.value, resource]));
  return [...unique.values()].filter(({ value }) => value !== granted?.value);
}

/** A prefix with the link's own inside it is only for a client that can be told to leave that alone (RFC 6603 §5.2). */
function chooseUsable(exchange: Exchange, wish: Wish, held: Resource | undefined): Resource | undefined {
  const { message, link, plan, random } = exchange;
  const chosen = choose(exchange, wish, held, random);
  if (chosen?.kind !== "prefix" || chosen === held || asksFor(message, OptionCode.prefixExclude)) return chosen;
  if (!link.onLink.some((prefix) => overlaps(prefix, rangeOf(chosen)))) return chosen;
  plan.mark(chosen, 1);
  const other = chooseUsable(exchange, wish, held);
  plan.mark(chosen, -1);
  return other;
}

function judge(exchange: Exchange, wish: Wish, mayAdd: boolean): Verdict {
  const { message, plan } = exchange;
  const { type } = message;
  const refusal = type === "request" ? refuseRequest(exchange, wish) : undefined;
  if (refusal) return refusal;
  const held = heldFor(exchange.client.leases, wish);
  // Several servers hear a Rebind, as they do a Solicit, so it may create a lease only where a Solicit may.
  if (!held && type === "rebind" && !plan.settings.rapid_commit) {
    const revoked = revokedBy(exchange, wish, held);
    return { wish, revoked, status: revoked.length > 0 ? undefined : NO_BINDING };
  }
  const chosen = held || mayAdd ? chooseUsable(exchange, wish, held) : undefined;
  // RFC 8947 §9: a block that cannot be renewed whole, as after a loss of the leases, must not come back in another size.
  const resized = wish.hints.find((hint) => hint.value === chosen?.value && hint.count !== chosen.count);
  if (resized && !held && (type === "renew" || type === "rebind"))
    return { wish, revoked: [resized], status: NO_BINDING };
  const revoked = revokedBy(exchange, wish, held, chosen);
  if (!chosen) return { wish, revoked, status: unavailable(wish, held || mayAdd ? "none is free" : "too many leases") };
  const { kind, value, count } = chosen;
  const { preferred, valid } = timesOf(exchange, chosen);
  const excluded = asksFor(message, OptionCode.prefixExclude) ? plan.excludedFrom(chosen) : undefined;
  return { wish, revoked, granted: { kind, value, count, preferred, valid, excluded } };
}

/** The pools are left as they were found: the caller commits the grants, or sends them as a mere offer. */
export function assign(exchange: Exchange): Verdict[] {
  const { plan, wishes, hasRoom } = exchange;
  const { leases } = exchange.client;
  let room = hasRoom ? plan.settings.max_leases_per_client - leases.length : 0;
  const verdicts: Verdict[] = [];
  for (const asked of wishes) {
    const wish = plan.settings.preferred_prefix === "ignore" ? { ...asked, preferredPrefixes: undefined } : asked;
    const verdict = judge(exchange, wish, room > 0);
    verdicts.push(verdict);
    if (!verdict.granted) continue;
    if (!heldFor(leases, wish)) room--;
    plan.mark(verdict.granted, 1);
  }
  for (const { granted } of verdicts) if (granted) plan.mark(granted, -1);
  return verdicts;
}
