/** A token bucket in one number: the time at which it is full again. It holds `burstMs / intervalMs + 1` tokens. */
import { now } from "../node/time";

export function hasToken(fullAt: u64, burstMs: u32): bool {
  return fullAt <= now + burstMs;
}

/** Returns the bucket's new value. */
export function takeToken(fullAt: u64, intervalMs: u32): u64 {
  return max(fullAt, now) + intervalMs;
}
