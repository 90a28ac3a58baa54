import type { Clock, Timer } from "../core/clock.ts";

/** REC_TIMEOUT and REC_MAX_RC (RFC 8415 §7.6). */
const FIRST_TIMEOUT_MS = 2000;
const MOST_TRANSMISSIONS = 8;

export interface ReconfigureHooks {
  intervalMs(): number;
  transmit(duid: string): void;
  giveUp(duid: string): void;
}

/**
 * Sends each client's Reconfigure until it is answered (RFC 8415 §18.3.11). First tries and repeats wait in one line and
 * leave one at a time, so that a reload never sets off a storm of renewals.
 */
export class ReconfigureQueue {
  readonly #clock: Clock;
  readonly #hooks: ReconfigureHooks;
  readonly #pending = new Map<string, { sent: number; timer?: Timer }>();
  readonly #line = new Set<string>();
  #pause: Timer | undefined;

  constructor(clock: Clock, hooks: ReconfigureHooks) {
    this.#clock = clock;
    this.#hooks = hooks;
  }

  add(duid: string): void {
    this.#pending.set(duid, { sent: 0 });
    this.#line.add(duid);
    this.#wake(0);
  }

  /** Stops telling one client, and says whether it had been told. */
  cancel(duid: string): boolean {
    const state = this.#pending.get(duid);
    state?.timer?.cancel();
    this.#pending.delete(duid);
    this.#line.delete(duid);
    return state !== undefined && state.sent > 0;
  }

  /** Stops telling anyone. */
  clear(): void {
    for (const { timer } of this.#pending.values()) timer?.cancel();
    this.#pending.clear();
    this.#line.clear();
    this.#pause?.cancel();
    this.#pause = undefined;
  }

  #wake(delayMs: number): void {
    this.#pause ??= this.#clock.at(this.#clock.now() + delayMs, () => {
      this.#pause = undefined;
      const [duid] = this.#line;
      if (duid === undefined) return;
      this.#wake(this.#hooks.intervalMs());
      this.#transmit(duid);
    });
  }

  #transmit(duid: string): void {
    const sent = (this.#pending.get(duid)?.sent ?? 0) + 1;
    const timer = this.#clock.at(this.#clock.now() + FIRST_TIMEOUT_MS * 2 ** (sent - 1), () => {
      if (sent < MOST_TRANSMISSIONS) {
        this.#line.add(duid);
        this.#wake(0);
      } else {
        this.cancel(duid);
        this.#hooks.giveUp(duid);
      }
    });
    this.#line.delete(duid);
    this.#pending.set(duid, { sent, timer });
    this.#hooks.transmit(duid);
  }
}
