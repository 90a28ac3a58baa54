/** From a valid message to its answer: finds the client's link and settings, runs the exchange, and commits it. */
import type { Clock } from "../core/clock.ts";
import type { Random } from "../core/random.ts";
import type { Message, MessageOptions, RelayHop } from "../wire/index.ts";
import type { Exchange, LifetimeLimit } from "./assign.ts";
import type { Bindings } from "./bindings.ts";
import { confirm, giveBack, inform, lease, type Outcome } from "./exchange.ts";
import { type OwnAddress, requestedOptions } from "./options.ts";
import { locate } from "./path.ts";
import type { DropReason, Path, ServerEvent } from "./types.ts";
import { wishesOf } from "./wishes.ts";

export interface Responder {
  readonly duid: string;
  readonly bindings: Bindings;
  readonly clock: Clock;
  readonly random: Random;
  readonly registersNames: boolean;
  readonly lifetimeLimit: LifetimeLimit | undefined;
  ownAddress(interfaceName: string): OwnAddress | undefined;
  emit(event: ServerEvent): void;
}

function replyTo(
  { transactionId, clientId }: Message,
  serverId: string,
  ...options: (MessageOptions | undefined)[]
): Message {
  return Object.assign({ type: "reply", transactionId, clientId, serverId }, ...options);
}

function reportShortages({ emit }: Responder, duid: string, { verdicts = [] }: Outcome): void {
  for (const { wish, status } of verdicts) {
    if (status?.code !== "NoAddrsAvail" && status?.code !== "NoPrefixAvail") continue;
    emit({ event: "exhausted", kind: wish.kind, duid, reason: status.message ?? "" });
  }
}

function respondOnLink(
  responder: Responder,
  exchange: Exchange,
  path: Path,
  options: MessageOptions,
): Message | DropReason {
  const { message, profile, plan } = exchange;
  if (message.type === "confirm") {
    const status = confirm(exchange);
    return status ? replyTo(message, responder.duid, { status }) : "nothing-to-confirm";
  }
  const outcome = lease(exchange);
  const reply = replyTo(message, responder.duid, outcome.answer, options);
  reportShortages(responder, exchange.duid, outcome);
  if (message.type === "solicit") {
    const { rapid_commit, reconfigure, preference } = plan.settings;
    // With nothing to commit an Advertise says more: the client goes on looking for a better server.
    if (!(message.rapidCommit && rapid_commit && outcome.verdicts?.some(({ granted }) => granted))) {
      const reconfigureAccept = reconfigure ? message.reconfigureAccept : undefined;
      return Object.assign(reply, {
        type: "advertise" as const,
        preference: preference || undefined,
        reconfigureAccept,
      });
    }
    reply.rapidCommit = true;
  }
  return Object.assign(reply, responder.bindings.bind(message, outcome, path, profile));
}

export function respond(
  responder: Responder,
  message: Message,
  hops: readonly RelayHop[],
  path: Path,
): Message | DropReason {
  const { bindings, random, registersNames, lifetimeLimit } = responder;
  const { plan, clients } = bindings;
  const { type, clientId: duid = "" } = message;
  const client = clients.get(duid) ?? { duid, leases: [] };
  const wishes = wishesOf(message, hops.findLast((hop) => hop.quadrants)?.quadrants, plan.settings.quadrant_source);
  if (type === "release" || type === "decline") {
    const outcome = giveBack(plan, client, wishes, type === "release" ? "released" : "declined");
    bindings.commit(outcome);
    return replyTo(message, responder.duid, outcome.answer);
  }
  const location = locate(path, plan, clients);
  const { link } = location;
  const profile = plan.profile(link, duid, path.mac);
  const self = hops.length === 0 ? responder.ownAddress(path.peer.interface) : undefined;
  const options = requestedOptions(message, profile.options, plan.codes, location, self);
  const [now, hasRoom] = [responder.clock.now(), bindings.hasRoomFor(duid)];
  if (type === "information-request") {
    const key = duid && hasRoom ? bindings.bind(message, inform(client, profile, now), path, profile) : undefined;
    return replyTo(message, responder.duid, options, key);
  }
  if (!link) return "unknown-link";
  const exchange = {
    plan,
    clients,
    link,
    profile,
    duid,
    message,
    wishes,
    client,
    hasRoom,
    now,
    random,
    registersNames,
    lifetimeLimit,
  };
  return respondOnLink(responder, exchange, path, options);
}
