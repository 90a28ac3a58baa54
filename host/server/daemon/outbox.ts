import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import type { Clock } from "../../core/clock.ts";
import type { MessageType } from "../../wire/index.ts";
import type { Peer } from "../types.ts";

/** A sync costs more than an exchange. With this pause after each, a busy server shares it among many Replies. */
const PAUSE_MS = 15;
const WRITE_RETRY_MS = 1000;
const MOST_HELD = 4096;

export interface OutboxHooks {
  /** Puts on disk all that has changed so far. */
  write(): Promise<void>;
  send(payload: Uint8Array, peer: Peer): void;
  /** Called for the first failure in a row. */
  failed(error: unknown): void;
  recovered(): void;
}

/** Holds each answer until all that changed before it is on disk. If that fails, the answer is never sent. */
export class Outbox {
  readonly #clock: Clock;
  readonly #hooks: OutboxHooks;
  #held: [Uint8Array, Peer][] = [];
  #isDue = false;
  #writing: Promise<void> | undefined;
  #failedAt: number | undefined;

  constructor(clock: Clock, hooks: OutboxHooks) {
    this.#clock = clock;
    this.#hooks = hooks;
  }

  /** The disk is far behind, and no more should be taken on. */
  get isFull(): boolean {
    return this.#held.length >= MOST_HELD;
  }

  /** An Advertise promises nothing, and need not wait. But a server that cannot write must not draw clients to itself. */
  add(payload: Uint8Array, peer: Peer, type: MessageType): void {
    if (type === "advertise" && this.#failedAt === undefined) {
      this.#hooks.send(payload, peer);
      return;
    }
    this.#held.push([payload, peer]);
    this.writeSoon();
  }

  writeSoon(): void {
    this.#isDue = true;
    this.#writing ??= this.#writeWhileDue();
  }

  /** Resolves when nothing is left to write or to send. */
  async drain(): Promise<void> {
    await this.#writing;
  }

  async #writeWhileDue(): Promise<void> {
    await nextTurn();
    while (this.#isDue) {
      const answers = this.#held;
      this.#held = [];
      this.#isDue = false;
      if (await this.#write()) for (const [payload, peer] of answers) this.#hooks.send(payload, peer);
      await sleep(PAUSE_MS);
    }
    this.#writing = undefined;
  }

  async #write(): Promise<boolean> {
    const failedAt = this.#failedAt;
    if (failedAt !== undefined && this.#clock.now() < failedAt + WRITE_RETRY_MS) return false;
    try {
      await this.#hooks.write();
      this.#failedAt = undefined;
      if (failedAt !== undefined) this.#hooks.recovered();
    } catch (error) {
      this.#failedAt = this.#clock.now();
      if (failedAt === undefined) this.#hooks.failed(error);
    }
    return this.#failedAt === undefined;
  }
}
