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
  expirations: u16;

  get isRunning(): bool {
    return this.firesAt !== 0;
  }

  /** If so, transmit where it is not suppressed, then call `expire`. */
  get isDue(): bool {
    return this.isRunning && isDue(this.firesAt);
  }

  isSuppressed(parameters: TrickleParameters, link: Link): bool {
    // A K of 0 wraps round to more than can be counted.
    return <u32>load<u8>(this.counterOf(link)) > parameters.k - 1;
  }

  hearConsistent(link: Link): void {
    const counter = this.counterOf(link);
    const count = <u32>load<u8>(counter) + 1;
    if (now >= this.startsAt) store<u8>(counter, min(count, u8.MAX_VALUE));
  }

  /** Starts the timer if it is stopped. An interval of Imin is never cut short (RFC 6206 §4.2, rule 6). */
  reset(parameters: TrickleParameters): void {
    const expirations = this.expirations;
    this.expirations = 0;
    if (this.isRunning && intervalMs(parameters, expirations) === parameters.iminMs) return;
    // After one expiration, the interval of Imin lasts until the planned one starts.
    this.plan(parameters, expirations === 1 ? this.startsAt : 0);
  }

  expire(parameters: TrickleParameters): void {
    this.plan(parameters, this.startsAt + intervalMs(parameters, this.expirations++));
  }

  stop(): void {
    this.firesAt = 0;
  }

  private plan(parameters: TrickleParameters, earliest: u64): void {
    this.stop();
    if (<u32>this.expirations >= parameters.expirations) return;
    const half = intervalMs(parameters, this.expirations) >> 1;
    this.startsAt = max(earliest, now);
    this.firesAt = this.startsAt + half + randomBelow(half);
    this.counters = 0;
  }

  private counterOf(link: Link): usize {
    return addressOf(this) + offsetof<Trickle>("counters") + link.index;
  }
}
