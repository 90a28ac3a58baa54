import type { ServerConfig } from "../config/server.ts";
import { type Clock, systemClock } from "../core/clock.ts";
import { type Random, systemRandom } from "../core/random.ts";
import { isMulticast } from "../net/address.ts";
import { decodeMessage, encodeMessage, type Message, type RelayHop, unwrapRelays, WireError } from "../wire/index.ts";
import { isAllowed } from "./choose.ts";
import { ClientTable, isEmpty } from "./clients.ts";
import { randomDuid } from "./duid.ts";
import { confirm, expiryOf, giveBack, type LifetimeLimit, lease, type Outcome } from "./exchange.ts";
import { DEFAULT_REFRESH_SECONDS, type OwnAddress, requestedOptions } from "./options.ts";
import { locate, pathOf, wrapFor } from "./path.ts";
import { Plan, type Profile } from "./plan.ts";
import { ReconfigureQueue } from "./reconfigure.ts";
import { ReconfigureKeys } from "./reconfigure-keys.ts";
import type { Client, CounterName, DropReason, Lease, LeaseAction, Path, Peer, ServerEvent } from "./types.ts";
import { reasonToDrop } from "./validate.ts";
import { wishesOf } from "./wishes.ts";

/** Well above what a client and 32 relays have to say. */
const MAX_MESSAGE_BYTES = 4096;
/** A stateless client is forgotten when it has missed this many refreshes. */
const MISSED_REFRESHES = 2;
/** Even one that is told never to refresh is not remembered for ever. */
const LONGEST_REFRESH_SECONDS = 365 * 86_400;

export interface DhcpServerOptions {
  readonly config: ServerConfig;
  /** Sends one UDP payload from port 547. */
  send(payload: Uint8Array, peer: Peer): void;
  readonly clock?: Clock;
  readonly random?: Random;
  /** Hex. Used unless the configuration has one; the default is random. */
  readonly duid?: string;
  /** Must be higher than at any earlier start with this DUID. The default is the date in seconds. */
  readonly generation?: number;
  /** Records from an earlier run. */
  readonly clients?: Iterable<Client>;
  /** Gets each changed record before the answer that depends on it is sent. One without leases or `forgetAt` is gone. */
  save?(client: Client): void;
  onEvent?(event: ServerEvent): void;
  /** The server's link-local address and MAC on an interface, for a default router of `"self"`. */
  ownAddress?(interfaceName: string): OwnAddress | undefined;
  /** The caller puts the names of saved records into the DNS, and clients are to be told so. */
  readonly registersNames?: boolean;
  readonly lifetimeLimit?: LifetimeLimit;
}

/** A DHCPv6 server that does no I/O: datagrams come in by `receive`, and leave by `send` before that call returns. */
export class DhcpServer {
  readonly duid: string;
  /** Messages and events so far, such as `received.solicit` and `drop.malformed`. */
  readonly counters: Partial<Record<CounterName, number>> = {};
  readonly #options: DhcpServerOptions;
  readonly #clock: Clock;
  readonly #random: Random;
  readonly #clients: ClientTable;
  readonly #keys: ReconfigureKeys;
  readonly #reconfigures: ReconfigureQueue;
  #plan: Plan;

  constructor(options: DhcpServerOptions) {
    this.#options = options;
    this.#clock = options.clock ?? systemClock;
    this.#random = options.random ?? systemRandom;
    this.duid = options.config.server.duid ?? options.duid ?? randomDuid(this.#random);
    this.#plan = new Plan(options.config);
    this.#keys = new ReconfigureKeys(this.#random, options.generation ?? Math.floor((this.#clock.date() ?? 0) / 1000));
    this.#clients = new ClientTable(this.#clock, {
      mark: (resource, change) => this.#plan.mark(resource, change),
      due: (client) => this.#expire(client),
    });
    this.#reconfigures = new ReconfigureQueue(this.#clock, {
      intervalMs: () => this.#plan.settings.reconfigure_interval,
      transmit: (duid) => this.#sendReconfigure(duid),
      giveUp: (duid) => this.#emit({ event: "reconfigure", outcome: "unanswered", duid }, "unanswered"),
    });
    for (const client of options.clients ?? []) this.#clients.put(client);
    this.#reconfigureOutdated();
  }

  clients(): IterableIterator<Client> {
    return this.#clients.values();
  }

  /** Takes one UDP payload that came to port 547. */
  receive(payload: Uint8Array, peer: Peer): void {
    const drop = (reason: DropReason, detail?: string): void =>
      this.#emit({ event: "drop", reason, from: peer.address, detail }, reason);
    const read = this.#read(payload);
    if ("reason" in read) {
      drop(read.reason, read.detail);
      return;
    }
    const { message, hops } = read;
    const isUnicast = hops.length === 0 && !isMulticast(peer.localAddress);
    const path = pathOf(peer, hops, message.clientId);
    this.#count(`received.${message.type}`);
    const answer =
      reasonToDrop(message, this.duid, isUnicast) ??
      (isUnicast
        ? { ...this.#headerFor(message), status: { code: "UseMulticast" as const } }
        : this.#answer(message, hops, path));
    if (typeof answer === "string")
      drop(answer, hops.length > 0 ? `relayed from ${hops.at(-1)?.linkAddress}` : undefined);
    else this.#send(answer, path);
  }

  /** Takes a new configuration and keeps all leases. Returns how many clients will be sent a Reconfigure. */
  reload(config: ServerConfig): number {
    this.#plan = new Plan(config);
    for (const { leases } of this.#clients.values()) for (const held of leases) this.#plan.mark(held, 1);
    return this.#reconfigureOutdated();
  }

  /** Stops the timers. */
  close(): void {
    this.#clients.close();
    this.#reconfigures.close();
  }

  #read(payload: Uint8Array): { message: Message; hops: RelayHop[] } | { reason: DropReason; detail?: string } {
    if (payload.length > MAX_MESSAGE_BYTES) return { reason: "oversized" };
    try {
      const outer = decodeMessage(payload, this.#plan.codes);
      return outer.type === "relay-reply" ? { reason: "not-for-a-server" } : unwrapRelays(outer);
    } catch (error) {
      if (!(error instanceof WireError)) throw error;
      return { reason: "malformed", detail: error.message };
    }
  }

  #headerFor({ transactionId, clientId }: Message): Message {
    return { type: "reply", transactionId, clientId, serverId: this.duid };
  }

  #answer(message: Message, hops: readonly RelayHop[], path: Path): Message | DropReason {
    const plan = this.#plan;
    const { type, clientId: duid = "" } = message;
    const client = this.#clients.get(duid) ?? { duid, leases: [] };
    const wishes = wishesOf(message, hops.findLast((hop) => hop.quadrants)?.quadrants, plan.settings.quadrant_source);
    const header = this.#headerFor(message);
    if (type === "release" || type === "decline") {
      return { ...header, ...this.#commit(giveBack(client, wishes, type === "release" ? "released" : "declined")) };
    }
    const location = locate(path, plan, this.#clients);
    const { link } = location;
    const profile = plan.profile(link, duid, path.mac);
    const self = hops.length === 0 ? this.#options.ownAddress?.(path.peer.interface) : undefined;
    const options = requestedOptions(message, profile.options, plan.codes, location, self);
    if (type === "information-request") {
      return { ...header, ...options, ...this.#bind(message, this.#inform(client, profile), path, profile) };
    }
    if (!link) return "unknown-link";
    const { registersNames = false, lifetimeLimit } = this.#options;
    const surroundings = { plan, clients: this.#clients, now: this.#clock.now(), random: this.#random };
    const exchange = { ...surroundings, link, profile, duid, message, wishes, client, registersNames, lifetimeLimit };
    if (type === "confirm") {
      const outcome = confirm(exchange);
      return outcome ? { ...header, ...outcome.answer } : "nothing-to-confirm";
    }
    const outcome = lease(exchange);
    this.#reportShortage(duid, outcome);
    if (type !== "solicit") return { ...header, ...this.#bind(message, outcome, path, profile), ...options };
    // With nothing to commit an Advertise says more: the client goes on looking for a better server.
    if (message.rapidCommit && plan.settings.rapid_commit && outcome.verdicts?.some(({ granted }) => granted)) {
      return { ...header, rapidCommit: true, ...this.#bind(message, outcome, path, profile), ...options };
    }
    const reconfigureAccept = plan.settings.reconfigure ? message.reconfigureAccept : undefined;
    const preference = plan.settings.preference || undefined;
    return { ...header, type: "advertise", preference, reconfigureAccept, ...outcome.answer, ...options };
  }

  /** A stateless client is remembered only so that it can be sent a Reconfigure. */
  #inform(client: Client, { options }: Profile): Outcome {
    const hasRoom =
      this.#clients.get(client.duid) !== undefined || this.#clients.size < this.#plan.settings.max_clients;
    if (client.duid === "" || client.leases.length > 0 || !hasRoom) return { answer: {} };
    const refresh = Math.min(options.informationRefreshTime ?? DEFAULT_REFRESH_SECONDS, LONGEST_REFRESH_SECONDS);
    return { answer: {}, client: { ...client, forgetAt: expiryOf(this.#clock.now(), MISSED_REFRESHES * refresh) } };
  }

  /** Commits an outcome, with what a later Reconfigure needs. */
  #bind(message: Message, outcome: Outcome, path: Path, profile: Profile): Outcome["answer"] {
    if (!outcome.client || isEmpty(outcome.client)) return this.#commit(outcome);
    const { duid, forgetAt } = outcome.client;
    const issued = this.#plan.settings.reconfigure ? this.#keys.issue(message, outcome.client) : undefined;
    const contact = { path, reconfigureKey: issued?.key, settings: profile.digest };
    if (this.#reconfigures.cancel(duid)) this.#emit({ event: "reconfigure", outcome: "answered", duid }, "answered");
    const client = { ...outcome.client, ...contact, forgetAt: issued?.key ? forgetAt : undefined };
    return { ...this.#commit({ ...outcome, client }), ...issued?.options };
  }

  #commit({ client, changes = [], answer }: Outcome): Outcome["answer"] {
    if (!client) return answer;
    this.#store(client);
    for (const { action, lease } of changes) {
      this.#reportLease(action, client, lease);
      if (action !== "declined") continue;
      const expires = expiryOf(this.#clock.now(), this.#plan.settings.decline_time);
      const hasRoom = this.#clients.size < this.#plan.settings.max_clients;
      if (hasRoom) this.#store({ duid: `declined:${lease.value}`, leases: [{ ...lease, expires }] });
    }
    return answer;
  }

  #store(client: Client): void {
    if (isEmpty(client) && !this.#clients.get(client.duid)) return;
    if (isEmpty(client)) this.#reconfigures.cancel(client.duid);
    const record = client.leases.some(({ kind }) => kind === "address") ? client : { ...client, name: undefined };
    this.#clients.put(record);
    this.#options.save?.(record);
  }

  #expire(client: Client): void {
    const now = this.#clock.now();
    const ended = client.leases.filter(({ expires }) => expires <= now);
    this.#store({ ...client, leases: client.leases.filter((held) => !ended.includes(held)), forgetAt: undefined });
    for (const held of ended) this.#reportLease("expired", client, held);
  }

  #isOutdated({ duid, path, leases, settings }: Client): boolean {
    if (!path) return false;
    const [plan, clients] = [this.#plan, this.#clients];
    const { link } = locate(path, plan, clients);
    const profile = plan.profile(link, duid, path.mac);
    if (!link && leases.length > 0) return false;
    return (
      settings !== profile.digest ||
      leases.some((held) => link && !isAllowed({ plan, clients, link, profile, duid }, held))
    );
  }

  /** The nearest go first: in a mesh they are the relays of the rest. */
  #reconfigureOutdated(): number {
    const outdated = [...this.#clients.values()]
      .filter((client) => this.#plan.settings.reconfigure && client.reconfigureKey && this.#isOutdated(client))
      .sort((a, b) => (a.path?.relays.length ?? 0) - (b.path?.relays.length ?? 0));
    this.#reconfigures.start(outdated.map(({ duid }) => duid));
    return outdated.length;
  }

  #sendReconfigure(duid: string): void {
    const { path, reconfigureKey, leases } = this.#clients.get(duid) ?? {};
    if (!path || !reconfigureKey) return;
    const reconfigureType = leases?.length ? "renew" : "information-request";
    const message: Message = {
      type: "reconfigure",
      transactionId: 0,
      serverId: this.duid,
      clientId: duid,
      reconfigureType,
    };
    this.#send(this.#keys.sign(message, reconfigureKey, this.#plan.codes), path);
    this.#emit({ event: "reconfigure", outcome: "sent", duid }, "sent");
  }

  #send(message: Message, path: Path): void {
    this.#count(`sent.${message.type}`);
    this.#options.send(encodeMessage(wrapFor(path, message), this.#plan.codes), path.peer);
  }

  #reportShortage(duid: string, { verdicts = [] }: Outcome): void {
    for (const { wish, status } of verdicts) {
      if (status?.code !== "NoAddrsAvail" && status?.code !== "NoPrefixAvail") continue;
      this.#emit({ event: "exhausted", kind: wish.kind, duid, reason: status.message ?? "" }, wish.kind);
    }
  }

  #reportLease(action: LeaseAction, { duid, name }: Client, { kind, iaid, value, count }: Lease): void {
    this.#emit(
      { event: "lease", action, duid, iaid, kind, value, count, name: kind === "address" ? name : undefined },
      action,
    );
  }

  #emit(event: ServerEvent, counter: string): void {
    this.#count(`${event.event}.${counter}`);
    this.#options.onEvent?.(event);
  }

  #count(name: CounterName): void {
    this.counters[name] = (this.counters[name] ?? 0) + 1;
  }
}
