import type { Clock, Timer } from "../core/clock.ts";
import type { Client, Lease, Resource } from "./types.ts";

export interface ClientTableHooks {
  /** A resource has one holder more, or one less. */
  mark(resource: Resource, change: 1 | -1): void;
  /** A lease of this client has run out, or its time to be forgotten has come. */
  due(client: Client): void;
}

/** The clients by DUID, by what they hold and by name. Nothing here walks the table, but `values`. */
export class ClientTable {
  readonly #clock: Clock;
  readonly #hooks: ClientTableHooks;
  readonly #clients = new Map<string, Client>();
  readonly #timers = new Map<string, Timer>();
  readonly #holders = new Map<string, string>();
  readonly #names = new Map<string, string>();

  constructor(clock: Clock, hooks: ClientTableHooks) {
    this.#clock = clock;
    this.#hooks = hooks;
  }

  get size(): number {
    return this.#clients.size;
  }

  values(): IterableIterator<Client> {
    return this.#clients.values();
  }

  get(duid: string): Client | undefined {
    return this.#clients.get(duid);
  }

  /** The DUID of the client with a lease of exactly this value. */
  holderOf(value: string): string | undefined {
    return this.#holders.get(value);
  }

  bearerOf(name: string): string | undefined {
    return this.#names.get(name);
  }

  /** Replaces a client's record. One with nothing to remember is deleted. */
  put(client: Client): void {
    const { duid, leases, name } = client;
    const before = this.#clients.get(duid);
    for (const lease of difference(before?.leases ?? [], leases)) {
      this.#holders.delete(lease.value);
      this.#hooks.mark(lease, -1);
    }
    for (const lease of difference(leases, before?.leases ?? [])) {
      this.#holders.set(lease.value, duid);
      this.#hooks.mark(lease, 1);
    }
    if (before?.name && this.#names.get(before.name) === duid) this.#names.delete(before.name);
    this.#timers.get(duid)?.cancel();
    this.#timers.delete(duid);
    if (isEmpty(client)) {
      this.#clients.delete(duid);
      return;
    }
    this.#clients.set(duid, client);
    if (name) this.#names.set(name, duid);
    const due = Math.min(client.forgetAt ?? Number.POSITIVE_INFINITY, ...leases.map((lease) => lease.expires));
    if (Number.isFinite(due)) this.#timers.set(duid, this.#wakeAt(due, duid));
  }

  close(): void {
    for (const timer of this.#timers.values()) timer.cancel();
    this.#timers.clear();
  }

  #wakeAt(time: number, duid: string): Timer {
    return this.#clock.at(time, () => this.#hooks.due(this.#clients.get(duid) as Client));
  }
}

export function isEmpty(client: Client): boolean {
  return client.leases.length === 0 && client.forgetAt === undefined;
}

function difference(leases: readonly Lease[], others: readonly Lease[]): Lease[] {
  return leases.filter((lease) => !others.some((other) => other.value === lease.value && other.count === lease.count));
}
