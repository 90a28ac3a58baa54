import type { ServerConfig } from "../config/server.ts";
import { type Clock, systemClock } from "../core/clock.ts";
import { type Random, systemRandom } from "../core/random.ts";
import { isMulticast } from "../net/address.ts";
import {
  decodeMessage,
  encodeMessage,
  type Message,
  type MessageType,
  type RelayHop,
  unwrapRelays,
  WireError,
} from "../wire/index.ts";
import type { LifetimeLimit } from "./assign.ts";
import { Bindings } from "./bindings.ts";
import { isAllowed } from "./choose.ts";
import { randomDuid } from "./duid.ts";
import type { OwnAddress } from "./options.ts";
import { locate, pathOf, wrapFor } from "./path.ts";
import { Plan } from "./plan.ts";
import { ReconfigureQueue } from "./reconfigure.ts";
import { ReconfigureKeys } from "./reconfigure-keys.ts";
import { type Responder, respond } from "./respond.ts";
import { atOnce, type Steps } from "./steps.ts";
import type { Client, CounterName, DropReason, Path, Peer, ServerEvent } from "./types.ts";
import { reasonToDrop } from "./validate.ts";

/** Well above what a client and 32 relays have to say. */
const MAX_MESSAGE_BYTES = 4096;

export interface DhcpServerOptions {
  readonly config: ServerConfig;
  /** Sends one UDP payload from port 547. `type` is that of the client's message in it. */
  send(payload: Uint8Array, peer: Peer, type: MessageType): void;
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
  readonly #keys: ReconfigureKeys;
  readonly #bindings: Bindings;
  readonly #responder: Responder;
  readonly #reconfigures: ReconfigureQueue;

  constructor(options: DhcpServerOptions) {
    const { config, clock = systemClock, random = systemRandom, registersNames = false, lifetimeLimit } = options;
    const emit = (event: ServerEvent): void => this.#emit(event);
    this.duid = config.server.duid ?? options.duid ?? randomDuid(random);
    this.#options = options;
    this.#keys = new ReconfigureKeys(random, options.generation ?? Math.floor((clock.date() ?? 0) / 1000));
    this.#reconfigures = new ReconfigureQueue(clock, {
      intervalMs: () => this.#bindings.plan.settings.reconfigure_interval,
      transmit: (duid) => this.#sendReconfigure(duid),
      giveUp: (duid) => emit({ event: "reconfigure", outcome: "unanswered", duid }),
    });
    const bindings = new Bindings(new Plan(config), clock, this.#keys, {
      emit,
      save: (client) => options.save?.(client),
      settled: (duid, hasAnswered) => {
        if (this.#reconfigures.cancel(duid) && hasAnswered) emit({ event: "reconfigure", outcome: "answered", duid });
      },
    });
    const ownAddress = (name: string): OwnAddress | undefined => options.ownAddress?.(name);
    this.#bindings = bindings;
    this.#responder = { duid: this.duid, bindings, clock, random, registersNames, lifetimeLimit, ownAddress, emit };
    for (const client of options.clients ?? []) bindings.clients.put(client);
    atOnce(this.#reconfigureOutdated());
  }

  clients(): IterableIterator<Client> {
    return this.#bindings.clients.values();
  }

  /** Takes one UDP payload that came to port 547. */
  receive(payload: Uint8Array, peer: Peer): void {
    const drop = (reason: DropReason, detail?: string): void =>
      this.#emit({ event: "drop", reason, from: peer.address, detail });
    const read = this.#read(payload);
    if ("reason" in read) {
      drop(read.reason, read.detail);
      return;
    }
    const { message, hops } = read;
    const isUnicast = hops.length === 0 && !isMulticast(peer.localAddress);
    const path = pathOf(peer, hops, message.clientId);
    this.#count(`received.${message.type}`);
    const answer = reasonToDrop(message, this.duid, isUnicast) ?? respond(this.#responder, message, hops, path);
    if (typeof answer !== "string") this.#send(answer, path);
    else drop(answer, hops.length > 0 ? `relayed from ${hops.at(-1)?.linkAddress}` : undefined);
  }

  /** Takes a new configuration and keeps all leases. Returns how many clients will be sent a Reconfigure. */
  reload(config: ServerConfig): number {
    return atOnce(this.reloadInSteps(config));
  }

  /** `reload` as a generator, between whose steps messages may be received. Finish it before the next reload. */
  *reloadInSteps(config: ServerConfig): Steps<number> {
    yield* this.#bindings.adopt(new Plan(config));
    return yield* this.#reconfigureOutdated();
  }

  /** Stops the timers. */
  close(): void {
    this.#bindings.clients.close();
    this.#reconfigures.clear();
  }

  #read(payload: Uint8Array): { message: Message; hops: RelayHop[] } | { reason: DropReason; detail?: string } {
    if (payload.length > MAX_MESSAGE_BYTES) return { reason: "oversized" };
    try {
      const outer = decodeMessage(payload, this.#bindings.plan.codes);
      return outer.type === "relay-reply" ? { reason: "not-for-a-server" } : unwrapRelays(outer);
    } catch (error) {
      if (!(error instanceof WireError)) throw error;
      return { reason: "malformed", detail: error.message };
    }
  }

  #isOutdated({ duid, path, leases, settings }: Client): boolean {
    if (!path) return false;
    const { plan, clients } = this.#bindings;
    const { link } = locate(path, plan, clients);
    const profile = plan.profile(link, duid, path.mac);
    // A Renew from a link that is gone would get no answer.
    if (!link) return leases.length === 0 && settings !== profile.digest;
    return (
      settings !== profile.digest || leases.some((lease) => !isAllowed({ plan, clients, link, profile, duid }, lease))
    );
  }

  /** The nearest go first: in a mesh they are the relays of the rest. */
  *#reconfigureOutdated(): Steps<number> {
    const { clients, plan } = this.#bindings;
    const byDistance: string[][] = [];
    for (const client of plan.settings.reconfigure ? [...clients.values()] : []) {
      const distance = client.path?.relays.length ?? 0;
      byDistance[distance] ??= [];
      if (client.reconfigureKey) byDistance[distance].push(client.duid);
      yield;
    }
    this.#reconfigures.clear();
    let count = 0;
    for (const duids of byDistance.filter(Boolean)) {
      for (const duid of duids) {
        // It may have renewed or left by now.
        const client = clients.get(duid);
        if (client && this.#isOutdated(client)) {
          this.#reconfigures.add(duid);
          count++;
        }
        yield;
      }
    }
    return count;
  }

  #sendReconfigure(duid: string): void {
    const { path, reconfigureKey, leases } = this.#bindings.clients.get(duid) ?? {};
    if (!path || !reconfigureKey) return;
    const reconfigureType = leases?.length ? "renew" : "information-request";
    const message: Message = {
      type: "reconfigure",
      transactionId: 0,
      serverId: this.duid,
      clientId: duid,
      reconfigureType,
    };
    this.#send(this.#keys.sign(message, reconfigureKey, this.#bindings.plan.codes), path);
    this.#emit({ event: "reconfigure", outcome: "sent", duid });
  }

  #send(message: Message, path: Path): void {
    this.#count(`sent.${message.type}`);
    this.#options.send(encodeMessage(wrapFor(path, message), this.#bindings.plan.codes), path.peer, message.type);
  }

  #emit(event: ServerEvent): void {
    this.#count(`${event.event}.${kindOf(event)}`);
    this.#options.onEvent?.(event);
  }

  #count(name: CounterName): void {
    this.counters[name] = (this.counters[name] ?? 0) + 1;
  }
}

function kindOf(event: ServerEvent): string {
  if (event.event === "lease") return event.action;
  if (event.event === "exhausted") return event.kind;
  return event.event === "drop" ? event.reason : event.outcome;
}
