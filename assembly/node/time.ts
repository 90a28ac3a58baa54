/**
 * Time, and the way to the next deadline. There are no timer objects: after each input the coordinator runs every
 * family's `tick`, which asks `isDue` about each deadline that it holds. The earliest one not yet due goes to the host.
 */
import * as host from "../host";

export const NEVER: u64 = u64.MAX_VALUE;
/** As a lifetime in seconds, in DHCPv6 and neighbour discovery alike. */
export const INFINITE: u32 = u32.MAX_VALUE;
export const SECOND: u32 = 1000;

/** Work that is still due after this many passes waits a millisecond, so that no call can hang. */
const MAX_PASSES: u32 = 16;

/** The host's clock at the start of this call. */
export let now: u64 = 0;

let earliest: u64 = 0;
let needsPass: bool = false;
let passesLeft: u32 = 0;

export function readClock(): void {
  now = host.now();
}

/** If it is due, the caller must move the deadline, or stop asking: another pass follows. */
export function isDue(deadline: u64): bool {
  if (deadline <= now) {
    tickAgain();
    return true;
  }
  if (deadline < earliest) earliest = deadline;
  return false;
}

/** Says that something changed which a `tick` may have to see. */
export function tickAgain(): void {
  needsPass = true;
}

export function beginPasses(): void {
  passesLeft = MAX_PASSES;
  tickAgain();
}

/** True while another pass over the ticks is needed. */
export function nextPass(): bool {
  if (!needsPass) return false;
  needsPass = false;
  earliest = passesLeft ? NEVER : now + 1;
  return passesLeft-- !== 0;
}

/** What the last pass found. */
export function nextDeadline(): u64 {
  return earliest;
}

export function afterMs(ms: u32): u64 {
  return now + ms;
}

export function afterSeconds(seconds: u32): u64 {
  return seconds === INFINITE ? NEVER : now + <u64>seconds * SECOND;
}

/** Rounded down, so that a lifetime passed on never outlasts its source. */
export function secondsUntil(deadline: u64): u32 {
  return deadline > now ? <u32>min<u64>((deadline - now) / SECOND, INFINITE) : 0;
}
