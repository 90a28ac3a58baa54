import { uptime } from "node:os";
import { bootId } from "../daemon/boot.ts";

/** A moment, by every clock that outlives a process. */
export interface Moment {
  readonly boot?: string | undefined;
  readonly uptimeS: number;
  readonly dateS: number;
}

export function thisMoment(): Moment {
  return { boot: bootId(), uptimeS: uptime(), dateS: Date.now() / 1000 };
}

/** Seconds between two moments. Undefined when the clocks cannot tell. */
export function downtimeS(saved: Moment, now: Moment): number | undefined {
  // Within one boot the date plays no part, so setting it changes nothing.
  if (now.boot !== undefined && now.boot === saved.boot) return Math.max(now.uptimeS - saved.uptimeS, 0);
  const byDate = now.dateS - saved.dateS;
  // A machine that was restarted has been away for at least as long as it has been up. If not, its date is wrong.
  const least = now.boot === undefined ? 0 : now.uptimeS;
  return byDate >= least ? byDate : undefined;
}
