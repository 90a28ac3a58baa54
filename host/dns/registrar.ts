import { isDeepStrictEqual } from "node:util";
import type { Clock, Timer } from "../core/clock.ts";
import { messageOf } from "../errors.ts";
import type { NameServer } from "./name-server.ts";
import { type Host, register, removePointers, unregister } from "./updates.ts";

const FIRST_RETRY_MS = 2000;
const LONGEST_RETRY_MS = 600_000;

/** A host whose records may be in the DNS. */
export interface Published extends Host {
  /** They are known to be. */
  readonly isConfirmed: boolean;
}

export type NameEvent =
  | { event: "name"; action: "registered"; name: string; addresses: readonly string[]; hasPointers: boolean }
  | { event: "name"; action: "removed"; name: string }
  | { event: "name"; action: "failed"; name: string; reason: string };

export interface RegistrarOptions {
  readonly server: NameServer;
  ttl(): number;
  readonly clock: Clock;
  /** By name. The registrar keeps it up to date, and calls `save` with the name after each change. */
  readonly published: Map<string, Published>;
  /** Rejects if the change cannot be kept. */
  save(name: string): Promise<void>;
  onEvent(event: NameEvent): void;
}

/**
 * Makes the DNS agree with the hosts that it is told of, one name at a time, and tries again until it does. What it is
 * about to add is saved first, so that no crash leaves a record that nobody will remove.
 */
export class Registrar {
  readonly #options: RegistrarOptions;
  readonly #wanted = new Map<string, Host>();
  readonly #nameOfClient = new Map<string, string>();
  readonly #queue = new Set<string>();
  readonly #failures = new Map<string, { count: number; reason: string; retry: Timer }>();
  #isWorking = false;
  #isClosed = false;

  /** Names from an earlier run are removed, unless `set` claims them before the caller next yields. */
  constructor(options: RegistrarOptions) {
    this.#options = options;
    for (const name of options.published.keys()) this.#enqueue(name);
  }

  /** Gives one client's name and addresses, or says that it has none. */
  set(duid: string, name: string | undefined, addresses: readonly string[]): void {
    const before = this.#nameOfClient.get(duid);
    const host = name === undefined ? undefined : { name, duid, addresses };
    if (before !== undefined) {
      if (isDeepStrictEqual(this.#wanted.get(before), host)) return;
      this.#nameOfClient.delete(duid);
      this.#wanted.delete(before);
      this.#enqueue(before);
    }
    if (!host) return;
    this.#nameOfClient.set(duid, host.name);
    this.#wanted.set(host.name, host);
    this.#enqueue(host.name);
  }

  close(): void {
    this.#isClosed = true;
    this.#queue.clear();
    for (const { retry } of this.#failures.values()) retry.cancel();
  }

  #enqueue(name: string): void {
    this.#queue.add(name);
    if (this.#isWorking) return;
    this.#isWorking = true;
    queueMicrotask(() => void this.#work());
  }

  async #work(): Promise<void> {
    for (const name of this.#queue) {
      this.#queue.delete(name);
      this.#failures.get(name)?.retry.cancel();
      try {
        await this.#reconcile(name);
        this.#failures.delete(name);
      } catch (error) {
        if (!this.#isClosed) this.#retryLater(name, messageOf(error));
      }
    }
    this.#isWorking = false;
  }

  async #reconcile(name: string): Promise<void> {
    const { server, ttl, published, onEvent } = this.#options;
    const wanted = this.#wanted.get(name);
    const old = published.get(name);
    if (isDeepStrictEqual(old, wanted && { ...wanted, isConfirmed: true })) return;
    if (old) await this.#record(name, { ...old, isConfirmed: false });
    if (old && old.duid !== wanted?.duid) {
      await unregister(server, old);
      await this.#record(name, undefined);
      onEvent({ event: "name", action: "removed", name });
    } else if (old) {
      await removePointers(
        server,
        name,
        old.addresses.filter((address) => !wanted?.addresses.includes(address)),
      );
    }
    if (!wanted) return;
    await this.#record(name, { ...wanted, isConfirmed: false });
    const hasPointers = await register(server, wanted, ttl());
    await this.#record(name, { ...wanted, isConfirmed: true });
    onEvent({ event: "name", action: "registered", name, addresses: wanted.addresses, hasPointers });
  }

  async #record(name: string, entry: Published | undefined): Promise<void> {
    const { published, save } = this.#options;
    if (this.#isClosed) throw new Error("stopped");
    const before = published.get(name);
    if (isDeepStrictEqual(before, entry)) return;
    const put = (value: Published | undefined): unknown =>
      value ? published.set(name, value) : published.delete(name);
    put(entry);
    try {
      await save(name);
    } catch (error) {
      put(before);
      throw error;
    }
  }

  #retryLater(name: string, reason: string): void {
    const { clock, onEvent } = this.#options;
    const last = this.#failures.get(name);
    const count = (last?.count ?? 0) + 1;
    const retry = clock.at(clock.now() + Math.min(FIRST_RETRY_MS * 2 ** (count - 1), LONGEST_RETRY_MS), () =>
      this.#enqueue(name),
    );
    this.#failures.set(name, { count, reason, retry });
    if (reason !== last?.reason) onEvent({ event: "name", action: "failed", name, reason });
  }
}
