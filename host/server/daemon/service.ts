import { mkdirSync } from "node:fs";
import type { Server } from "node:net";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { ServerConfig } from "../../config/server.ts";
import { interfacesOf } from "../../config/server-flags.ts";
import { type Clock, systemClock } from "../../core/clock.ts";
import { systemRandom } from "../../core/random.ts";
import { serveStatus } from "../../daemon/control.ts";
import type { NameEvent } from "../../dns/registrar.ts";
import { messageOf, UsageError } from "../../errors.ts";
import type { LifetimeLimit } from "../assign.ts";
import { randomDuid } from "../duid.ts";
import { DhcpServer } from "../server.ts";
import type { Client, Peer, ServerEvent } from "../types.ts";
import { LeaseFile, readLeaseFile } from "./lease-file.ts";
import { ClientNames } from "./names.ts";
import { DelegatedRoutes } from "./routes.ts";
import { ServerSockets, type Transport, type TransportListener } from "./sockets.ts";
import { statusOf } from "./status.ts";

/** The lease file holds the reconfigure keys. */
const OWNER_ONLY = 0o700;
const WRITE_RETRY_MS = 1000;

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

/**
 * A server with its sockets, its files and its DNS updates. Answers wait until the end of the event loop's turn, when one
 * write puts all their leases on disk. If that fails they are not sent.
 */
export class ServerService {
  readonly #options: ServiceOptions;
  readonly #clock: Clock;
  readonly #server: DhcpServer;
  readonly #leases: LeaseFile;
  readonly #names: ClientNames | undefined;
  readonly #transport: Transport;
  readonly #routes: DelegatedRoutes;
  #routedInterfaces = new Set<string | undefined>();
  #lock: Server | undefined;
  #outbox: [Uint8Array, Peer][] = [];
  #flushing: NodeJS.Immediate | undefined;
  #writeFailedAt: number | undefined;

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
      service?.close();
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
    this.#names =
      config.server.dns_update &&
      new ClientNames(join(directory, "names"), config.server.dns_update, clock, onEvent, warn);
    for (const client of clients) this.#names?.follow(client);
    this.#routes = new DelegatedRoutes(clock, warn);
    const listener: TransportListener = { receive: (payload, peer) => this.#server.receive(payload, peer), warn };
    this.#transport = options.transport?.(listener) ?? new ServerSockets(listener);
    this.#leases = new LeaseFile(path, clock, { duid, generation }, () => this.#server.clients());
    this.#server = new DhcpServer({
      ...{ config, clock, duid, generation, clients, onEvent, lifetimeLimit },
      registersNames: this.#names !== undefined,
      ownAddress: (name) => this.#transport.ownAddress(name),
      save: (client) => this.#save(client),
      send: (payload, peer) => {
        this.#outbox.push([payload, peer]);
        this.#flushSoon();
      },
    });
  }

  get duid(): string {
    return this.#server.duid;
  }

  /** Returns how many clients will be sent a Reconfigure. If it throws, the old configuration stays. */
  async reload(config: ServerConfig): Promise<number> {
    const first = this.#options.config;
    if (
      config.server.duid !== first.server.duid ||
      !isDeepStrictEqual(config.server.dns_update, first.server.dns_update)
    ) {
      throw new UsageError("server.duid and server.dns_update cannot change in a running server; restart it");
    }
    await this.#transport.listen(interfacesOf(config.server));
    this.#routeAll(config);
    return this.#server.reload(config);
  }

  close(): void {
    this.#server.close();
    this.#flush();
    this.#transport.close();
    this.#names?.close();
    this.#leases.close();
    this.#lock?.close();
  }

  async #open(): Promise<void> {
    this.#leases.flush();
    await this.#transport.listen(interfacesOf(this.#options.config.server));
    this.#routeAll(this.#options.config);
  }

  #routeAll({ server }: ServerConfig): void {
    this.#routedInterfaces = new Set(server.links.filter((link) => link.route_prefixes).map((link) => link.interface));
    for (const client of this.#server.clients()) this.#route(client);
  }

  #route(client: Client): void {
    this.#routes.follow(client, this.#routedInterfaces.has(client.path?.peer.interface));
  }

  #save(client: Client): void {
    this.#leases.save(client);
    this.#names?.follow(client);
    this.#route(client);
    this.#flushSoon();
  }

  #flushSoon(): void {
    this.#flushing ??= setImmediate(() => this.#flush());
  }

  #flush(): void {
    const answers = this.#outbox;
    clearImmediate(this.#flushing);
    this.#flushing = undefined;
    this.#outbox = [];
    if (this.#write()) for (const [payload, peer] of answers) this.#transport.send(payload, peer);
  }

  #write(): boolean {
    const { onEvent, directory } = this.#options;
    const failedAt = this.#writeFailedAt;
    if (failedAt !== undefined && this.#clock.now() < failedAt + WRITE_RETRY_MS) return false;
    try {
      this.#leases.flush();
      this.#writeFailedAt = undefined;
      if (failedAt !== undefined) onEvent({ event: "warning", message: `leases can be written to ${directory} again` });
    } catch (error) {
      this.#writeFailedAt = this.#clock.now();
      const message = `cannot write leases to ${directory} (${messageOf(error)}); no client is answered until that is mended`;
      if (failedAt === undefined) onEvent({ event: "warning", message });
    }
    return this.#writeFailedAt === undefined;
  }
}
