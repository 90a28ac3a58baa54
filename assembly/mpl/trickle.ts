/** The Trickle timer (RFC 6206), with MPL's count of expirations (RFC 7731 §9.2). */
import { TrickleParameters } from "../generated/boundary";
import { Link } from "../node/link";
import { randomBelow } from "../node/random";
import { isDue, now } from "../node/time";
import { addressOf } from "../wire/bytes";

/** I, after this many expirations. */
export function intervalMs(parameters: TrickleParameters, expirations: u32): u32 {
  return <u32>min<u64>((<u64>parameters.iminMs) << min(expirations, 32), parameters.imaxMs);
}

/**
 * It wakes the node once an interval, at t, and plans the next interval then. What is heard between t and the start of
 * that one is not counted, as if the counter had been cleared on time.
 */
@unmanaged
export class Trickle {
  /** t, or 0 while the timer is stopped. */
  private firesAt: u64;
  private startsAt: u64;
  /** c, one byte for each link: what was heard on one says nothing of the neighbours on another. */
  counters: u32;
  /** e. */
  expirations: u32;

  get isRunning(): bool {
    return this.firesAt !== 0;
  }

  /** If so, transmit where it is not suppressed, then call `expire`. */
  get isDue(): bool {
    return this.isRunning && isDue(this.firesAt);
  }

  isSuppressed(parameters: TrickleParameters, link: Link): bool {
    return parameters.k !== 0 && <u32>load<u8>(this.counterOf(link)) >= parameters.k;
  }

  hearConsistent(link: Link): void {
    const counter = this.counterOf(link);
    if (now >= this.startsAt) store<u8>(counter, min<u32>(load<u8>(counter) + 1, u8.MAX_VALUE));
  }

  /** Starts the timer if it is stopped. An interval of Imin is never cut short (RFC 6206 §4.2, rule 6). */
  reset(parameters: TrickleParameters): void {
    const isAtMinimum = this.isRunning && intervalMs(parameters, this.expirations) === parameters.iminMs;
    const isInFirstInterval = this.isRunning && this.expirations === 1 && this.startsAt > now;
    this.expirations = 0;
    if (!isAtMinimum) this.plan(parameters, isInFirstInterval ? this.startsAt : now);
  }

  expire(parameters: TrickleParameters): void {
    const end = this.startsAt + intervalMs(parameters, this.expirations++);
    this.plan(parameters, max(end, now));
  }

  stop(): void {
    this.firesAt = 0;
  }

  private plan(parameters: TrickleParameters, start: u64): void {
    this.stop();
    if (this.expirations >= parameters.expirations) return;
    const half = intervalMs(parameters, this.expirations) >> 1;
    this.startsAt = start;
    this.firesAt = start + half + randomBelow(half);
    this.counters = 0;
  }

  private counterOf(link: Link): usize {
    return addressOf(this) + offsetof<Trickle>("counters") + link.index;
  }
}
