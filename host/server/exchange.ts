/** One function for each message that a client sends (RFC 8415 §18.3). Each says what to answer and what to keep. */
import { INFINITY, type MessageOptions, OptionCode, type Status } from "../wire/index.ts";
import { assign, type Exchange, heldFor, NO_BINDING, NOT_ON_LINK, timesOf } from "./assign.ts";
import { suitsLink } from "./choose.ts";
import { fqdnAnswer, nameFor } from "./naming.ts";
import { asksFor, DEFAULT_REFRESH_SECONDS } from "./options.ts";
import type { Plan, Profile } from "./plan.ts";
import type { Client, Lease, LeaseAction } from "./types.ts";
import { toIaOptions, type Verdict, type Wish } from "./wishes.ts";

const SUCCESS: Status = { code: "Success" };

/** A stateless client is forgotten when it has missed this many refreshes. */
const MISSED_REFRESHES = 2;
/** Even one that is told never to refresh is not remembered for ever. */
const LONGEST_REFRESH_SECONDS = 365 * 86_400;

export interface Outcome {
  readonly answer?: MessageOptions;
  readonly verdicts?: readonly Verdict[];
  /** The client's record from now on. Absent if nothing changes. */
  readonly client?: Client;
  readonly changes?: readonly { action: LeaseAction; lease: Lease }[];
}

export function expiryOf(now: number, seconds: number): number {
  return seconds === INFINITY ? Number.POSITIVE_INFINITY : now + seconds * 1000;
}

function applyVerdicts({ client, now }: Exchange, verdicts: readonly Verdict[]) {
  const leases = new Set(client.leases);
  const changes: { action: LeaseAction; lease: Lease }[] = [];
  for (const { wish, granted, revoked } of verdicts) {
    const held = heldFor(client.leases, wish);
    const isRenewal = held?.value === granted?.value;
    if (held && (granted || revoked?.includes(held))) {
      leases.delete(held);
      if (!isRenewal) changes.push({ action: "withdrawn", lease: held });
    }
    if (!granted) continue;
    const { kind, value, count, valid } = granted;
    const lease: Lease = { kind, iaid: wish.iaid, value, count, expires: expiryOf(now, valid) };
    leases.add(lease);
    changes.push({ action: isRenewal ? "renewed" : "assigned", lease });
  }
  return { leases: [...leases], changes };
}

/** Solicit, Request, Renew and Rebind. */
export function lease(exchange: Exchange): Outcome {
  const { message, client, plan, profile } = exchange;
  const verdicts = assign(exchange);
  const times = verdicts.flatMap(({ granted }) => (granted ? timesOf(exchange, granted) : []));
  const earliest = (key: "t1" | "t2"): number => (times.length > 0 ? Math.min(...times.map((time) => time[key])) : 0);
  const suffix = asksFor(message, plan.codes.domainSuffix) ? profile.options.domainSuffix : undefined;
  const answer = toIaOptions(verdicts, { t1: earliest("t1"), t2: earliest("t2") }, suffix);

  const { leases, changes } = applyVerdicts(exchange, verdicts);
  // A client may renew its prefix apart from its address, and says nothing of its name then.
  const isAboutAddresses = exchange.wishes.some(({ kind }) => kind === "address");
  const name = isAboutAddresses ? nameFor(exchange, message.fqdn) : client.name;
  const hasAddress = leases.some(({ kind }) => kind === "address");
  const registers = exchange.registersNames && name !== undefined && hasAddress && !message.fqdn?.noUpdates;
  if (message.fqdn && asksFor(message, OptionCode.fqdn)) answer.fqdn = fqdnAnswer(message.fqdn, name, registers);
  return {
    answer,
    verdicts,
    changes,
    client: { duid: client.duid, leases, reconfigureKey: client.reconfigureKey, name: registers ? name : undefined },
  };
}

/** Undefined if the server cannot tell, and so must stay silent. */
export function confirm(exchange: Exchange): Status | undefined {
  const addresses = exchange.wishes.flatMap(({ kind, hints }) =>
    kind === "address" || kind === "temporary" ? hints : [],
  );
  if (addresses.length === 0 || exchange.link.onLink.length === 0) return undefined;
  return addresses.every((address) => suitsLink(exchange, address)) ? SUCCESS : NOT_ON_LINK;
}

/** Information-request. A client without leases is remembered only so that it can be sent a Reconfigure. */
export function inform(client: Client, { options }: Profile, now: number): Outcome {
  if (client.leases.length > 0) return {};
  const refresh = Math.min(options.informationRefreshTime ?? DEFAULT_REFRESH_SECONDS, LONGEST_REFRESH_SECONDS);
  return { client: { ...client, forgetAt: expiryOf(now, MISSED_REFRESHES * refresh) } };
}

/** Release and Decline. These need no link, so that a client can give back what it got on a link that is gone. */
export function giveBack(
  plan: Plan,
  client: Client,
  wishes: readonly Wish[],
  action: "released" | "declined",
): Outcome {
  const bindingOf = (wish: Wish): Lease | undefined => {
    const held = heldFor(client.leases, wish);
    // RFC 6603 §6.2: a client cannot keep a part of its prefix by calling it excluded.
    return held && wish.exclusions?.some((prefix) => prefix !== plan.excludedFrom(held)) ? undefined : held;
  };
  const unknown = wishes.filter((wish) => !bindingOf(wish));
  const returned = wishes.flatMap((wish) => {
    const held = bindingOf(wish);
    const isNamed = wish.hints.some(({ value }) => value === held?.value);
    return held && isNamed && !(action === "declined" && held.kind === "prefix") ? held : [];
  });
  const refusals = unknown.map((wish) => ({ wish, status: NO_BINDING }));
  return {
    answer: { status: SUCCESS, ...toIaOptions(refusals, { t1: 0, t2: 0 }) },
    changes: returned.map((lease) => ({ action, lease })),
    client:
      returned.length > 0
        ? { ...client, leases: client.leases.filter((lease) => !returned.includes(lease)) }
        : undefined,
  };
}
