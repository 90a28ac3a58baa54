import { mkdirSync } from "node:fs";
import type { Server } from "node:net";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { ServerConfig } from "../../config/server.ts";
import { interfacesOf } from "../../config/server-flags.ts";
import { recordTtl } from "../../config/server-times.ts";
import { type Clock, systemClock } from "../../core/clock.ts";
import { systemRandom } from "../../core/random.ts";
import { serveStatus } from "../../daemon/control.ts";
import type { NameEvent } from "../../dns/registrar.ts";
import { causeOf, UsageError } from "../../errors.ts";
import type { LifetimeLimit } from "../assign.ts";
import { randomDuid } from "../duid.ts";
import { DhcpServer } from "../server.ts";
import { inBackground, type Steps } from "../steps.ts";
import type { Client, Peer, ServerEvent } from "../types.ts";
import { Inbox } from "./inbox.ts";
import { LeaseFile, readLeaseFile } from "./lease-file.ts";
import { ClientNames } from "./names.ts";
import { Outbox } from "./outbox.ts";
import { DelegatedRoutes } from "./routes.ts";
import { ServerSockets, type Transport, type TransportListener } from "./sockets.ts";
import { statusOf } from "./status.ts";

/** The lease file holds the reconfigure keys. */
const OWNER_ONLY = 0o700;

export type ServiceEvent = ServerEvent | NameEvent | { event: "warning"; message: string };

export interface ServiceOptions {
  readonly config: ServerConfig;
  /** A folder for this server alone. */
  readonly directory: string;
  onEvent(event: ServiceEvent): void;
  readonly clock?: Clock;
  readonly lifetimeLimit?: LifetimeLimit;
  /** The default is UDP port 547. */
  transport?(listener: TransportListener): Transport;
}

/** A server with its sockets, its files, its routes and its DNS updates. */
export class ServerService {
  readonly #options: ServiceOptions;
  readonly #clock: Clock;
  readonly #server: DhcpServer;
  readonly #leases: LeaseFile;
  readonly #names: ClientNames | undefined;
  readonly #transport: Transport;
  readonly #routes: DelegatedRoutes;
  readonly #inbox: Inbox;
  readonly #outbox: Outbox;
  #config: ServerConfig;
  #routedInterfaces = new Set<string | undefined>();
  #lock: Server | undefined;

  static async start(options: ServiceOptions): Promise<ServerService> {
    mkdirSync(options.directory, { recursive: true, mode: OWNER_ONLY });
    let service: ServerService | undefined;
    const lock = await serveStatus(options.directory, () => service && statusOf(service.#server, service.#clock));
    try {
      service = new ServerService(options);
      service.#lock = lock;
      await service.#open();
      return service;
    } catch (error) {
      await service?.close();
      lock.close();
      throw error;
    }
  }

  private constructor(options: ServiceOptions) {
    const { config, directory, onEvent, lifetimeLimit, clock = systemClock } = options;
    const warn = (message: string): void => onEvent({ event: "warning", message });
    const path = join(directory, "leases");
    const { identity, clients } = readLeaseFile(path, clock, warn);
    const duid = identity?.duid ?? randomDuid(systemRandom);
    const generation = Math.max((identity?.generation ?? 0) + 1, Math.floor((clock.date() ?? 0) / 1000));
    this.#options = options;
    this.#clock = clock;
    this.#config = config;
    const { dns_update } = config.server;
    const ttl = (): number => recordTtl(this.#config.server);
    this.#names = dns_update && new ClientNames(join(directory, "names"), dns_update, ttl, clock, onEvent, warn);
    for (const client of clients) this.#names?.follow(client);
    this.#routes = new DelegatedRoutes(clock, warn);
    this.#inbox = new Inbox({
      handle: (payload, peer) => (this.#outbox.isFull ? this.#discard(peer) : this.#server.receive(payload, peer)),
      discard: (peer) => this.#discard(peer),
      admitSolicits: (isAdmitted) => this.#transport.admitSolicits(isAdmitted),
    });
    this.#outbox = new Outbox(clock, {
      write: () => this.#leases.flush(),
      send: (payload, peer) => this.#transport.send(payload, peer),
      failed: (error) =>
        warn(`cannot write leases to ${directory} (${causeOf(error)}); no client is answered until that is mended`),
      recovered: () => warn(`leases can be written to ${directory} again`),
    });
    const listener: TransportListener = { receive: (payload, peer) => this.#inbox.add(payload, peer), warn };
    this.#transport = options.transport?.(listener) ?? new ServerSockets(listener);
    this.#leases = new LeaseFile(path, clock, { duid, generation }, () => this.#server.clients());
    this.#server = new DhcpServer({
      ...{ config, clock, duid, generation, clients, onEvent, lifetimeLimit },
      registersNames: this.#names !== undefined,
      ownAddress: (name) => this.#transport.ownAddress(name),
      save: (client) => this.#save(client),
      send: (payload, peer, type) => this.#outbox.add(payload, peer, type),
    });
  }

  get duid(): string {
    return this.#server.duid;
  }

  /** One at a time. Returns how many clients will be sent a Reconfigure. If it throws, the old configuration stays. */
  async reload(config: ServerConfig): Promise<number> {
    const before = this.#config.server;
    if (config.server.duid !== before.duid || !isDeepStrictEqual(config.server.dns_update, before.dns_update)) {
      throw new UsageError("server.duid and server.dns_update cannot change in a running server; restart it");
    }
    await this.#transport.listen(interfacesOf(config.server));
    this.#config = config;
    await inBackground(this.#routeAll());
    return inBackground(this.#server.reloadInSteps(config));
  }

  /** Answers that are ready still leave. */
  async close(): Promise<void> {
    this.#inbox.close();
    this.#server.close();
    await this.#outbox.drain();
    this.#transport.close();
    await Promise.all([this.#names?.close(), this.#leases.close()]);
    this.#lock?.close();
  }

  async #open(): Promise<void> {
    await this.#leases.flush();
    await this.#transport.listen(interfacesOf(this.#config.server));
    await inBackground(this.#routeAll());
  }

  *#routeAll(): Steps {
    const links = this.#config.server.links.filter((link) => link.route_prefixes);
    this.#routedInterfaces = new Set(links.map((link) => link.interface));
    for (const client of this.#server.clients()) yield this.#route(client);
  }

  #route(client: Client): void {
    this.#routes.follow(client, this.#routedInterfaces.has(client.path?.peer.interface));
  }

  #save(client: Client): void {
    this.#leases.save(client);
    this.#names?.follow(client);
    this.#route(client);
    this.#outbox.writeSoon();
  }

  #discard({ address }: Peer): void {
    const { counters } = this.#server;
    counters["drop.overload"] = (counters["drop.overload"] ?? 0) + 1;
    this.#options.onEvent({ event: "drop", reason: "overload", from: address });
  }
}
