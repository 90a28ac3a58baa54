import { now } from "../node/time";

/**
 * A token bucket in one number, `creditAt`: the time from which a token is there. Taking a token returns its new value.
 * Up to `burstMs / intervalMs + 1` tokens pile up.
 */
export function takeToken(creditAt: u64, intervalMs: u32, burstMs: u32): u64 {
  return max(creditAt + burstMs, now) + intervalMs - burstMs;
}
