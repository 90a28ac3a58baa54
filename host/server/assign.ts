/** The server's answer to each IA of a Solicit, Request, Renew or Rebind (RFC 8415 §18.3.1–18.3.5, §18.3.9). */
import type { LeaseTimes } from "../config/server-times.ts";
import type { Random } from "../core/random.ts";
import type { MessageType, Status } from "../wire/index.ts";
import { choose, excludedFrom, prefixesSuitLink, type Setting, suitsLink } from "./choose.ts";
import type { Lease, Resource } from "./types.ts";
import type { Verdict, Wish } from "./wishes.ts";

export interface Assignment extends Setting {
  readonly type: MessageType;
  readonly leases: readonly Lease[];
  readonly wantsExclusion: boolean;
  readonly random: Random;
  timesOf(resource: Resource): LeaseTimes;
}

export const NO_BINDING: Status = { code: "NoBinding", message: "no such lease" };
export const NOT_ON_LINK: Status = { code: "NotOnLink", message: "not on this link" };

export function heldFor(leases: readonly Lease[], { kind, iaid }: Wish): Lease | undefined {
  return leases.find((lease) => lease.kind === kind && lease.iaid === iaid);
}

function unavailable({ kind }: Wish, message: string): Status {
  return { code: kind === "prefix" ? "NoPrefixAvail" : "NoAddrsAvail", message };
}

/** The refusals that only a Request can meet. */
function refuseRequest(assignment: Assignment, wish: Wish): Verdict | undefined {
  const prefixes = wish.preferredPrefixes && [...wish.preferredPrefixes];
  if (prefixes && assignment.plan.settings.preferred_prefix === "refuse") {
    return { wish, preferredPrefixes: { prefixes, status: { code: "OptionUnsupported" } } };
  }
  if (prefixes && !prefixesSuitLink(assignment, prefixes)) {
    return { wish, preferredPrefixes: { prefixes, status: NOT_ON_LINK }, status: NOT_ON_LINK };
  }
  const isOffLink = wish.kind !== "prefix" && wish.hints.some((hint) => !suitsLink(assignment, hint));
  return isOffLink ? { wish, status: NOT_ON_LINK } : undefined;
}

/** A Rebind goes to every server, so it may name leases of another, on which this one has no say. */
function revokedBy(assignment: Assignment, wish: Wish, held: Resource | undefined, granted?: Resource): Resource[] {
  const { type, clients, plan } = assignment;
  if (type !== "renew" && type !== "rebind") return [];
  const isTaken = ({ value }: Resource): boolean =>
    clients.holderOf(value) !== undefined || plan.reservations.has(value);
  const named = wish.hints.filter((hint) => type === "renew" || isTaken(hint) || !suitsLink(assignment, hint));
  const unique = new Map([...named, ...(held ? [held] : [])].map((resource) => [resource.value, resource]));
  return [...unique.values()].filter(({ value }) => value !== granted?.value);
}

function judge(assignment: Assignment, wish: Wish, mayAdd: boolean): Verdict {
  const { type, plan } = assignment;
  const refusal = type === "request" ? refuseRequest(assignment, wish) : undefined;
  if (refusal) return refusal;
  const held = heldFor(assignment.leases, wish);
  // Several servers hear a Rebind, as they do a Solicit, so it may create a lease only where a Solicit may.
  if (!held && type === "rebind" && !plan.settings.rapid_commit) {
    const revoked = revokedBy(assignment, wish, held);
    return { wish, revoked, status: revoked.length > 0 ? undefined : NO_BINDING };
  }
  const chosen = held || mayAdd ? choose(assignment, wish, held, assignment.random) : undefined;
  const revoked = revokedBy(assignment, wish, held, chosen);
  if (!chosen) return { wish, revoked, status: unavailable(wish, held || mayAdd ? "none is free" : "too many leases") };
  const { kind, value, count } = chosen;
  const { preferred, valid } = assignment.timesOf(chosen);
  const excluded = assignment.wantsExclusion ? excludedFrom(assignment, chosen) : undefined;
  return { wish, revoked, granted: { kind, value, count, preferred, valid, excluded } };
}

/** The pools are left as they were found: the caller commits the grants, or sends them as a mere offer. */
export function assign(assignment: Assignment, wishes: readonly Wish[]): Verdict[] {
  const { plan, clients, leases, duid } = assignment;
  const hasRoom = clients.get(duid) !== undefined || clients.size < plan.settings.max_clients;
  let room = hasRoom ? plan.settings.max_leases_per_client - leases.length : 0;
  const verdicts: Verdict[] = [];
  for (const asked of wishes) {
    const wish = plan.settings.preferred_prefix === "ignore" ? { ...asked, preferredPrefixes: undefined } : asked;
    const verdict = judge(assignment, wish, room > 0);
    verdicts.push(verdict);
    if (!verdict.granted) continue;
    if (!heldFor(leases, wish)) room--;
    plan.mark(verdict.granted, 1);
  }
  for (const { granted } of verdicts) if (granted) plan.mark(granted, -1);
  return verdicts;
}
