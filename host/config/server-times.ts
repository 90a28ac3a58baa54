import { INFINITY } from "../wire/codes.ts";
import type { ServerSettings, TimeSettings } from "./server-keys.ts";

/** Seconds. */
export interface LeaseTimes {
  readonly valid: number;
  readonly preferred: number;
  readonly t1: number;
  readonly t2: number;
}

const DEFAULT_VALID_SECONDS = 7200;
const PREFERRED_SHARE = 0.5;
/** RFC 8415 §21.4. */
const T1_SHARE = 0.5;
const T2_SHARE = 0.8;
/** RFC 4704 §7. */
const USUAL_TTL_SECONDS = 600;
const MOST_TTL_SHARE = 1 / 3;

function share(seconds: number, fraction: number): number {
  return seconds === INFINITY ? INFINITY : Math.max(1, Math.floor(seconds * fraction));
}

/** Fills in each time that is not given from those that are, in order where the given ones allow it. */
export function leaseTimes(settings: TimeSettings): LeaseTimes {
  const { renew_time, rebind_time, preferred_lifetime } = settings;
  const latest = Math.max(renew_time ?? 0, rebind_time ?? 0);
  const longest = Math.max(preferred_lifetime ?? 0, latest);
  const valid =
    settings.valid_lifetime ?? (longest > 0 ? Math.min(longest / PREFERRED_SHARE, INFINITY) : DEFAULT_VALID_SECONDS);
  const preferred = preferred_lifetime ?? Math.min(Math.max(share(valid, PREFERRED_SHARE), latest), valid);
  const base = preferred > 0 ? preferred : valid;
  const t1 = renew_time ?? Math.min(share(base, T1_SHARE), rebind_time ?? INFINITY);
  return { valid, preferred, t1, t2: rebind_time ?? Math.max(share(base, T2_SHARE), t1) };
}

/** A link that sets any of the four times takes none from the server, so that they stay in order. */
export function timesOfLink(server: TimeSettings, link: TimeSettings | undefined): LeaseTimes {
  const given = link && (link.valid_lifetime ?? link.preferred_lifetime ?? link.renew_time ?? link.rebind_time);
  return leaseTimes(link && given !== undefined ? link : server);
}

/** How long the DNS records of clients may be cached. */
export function recordTtl(server: ServerSettings): number {
  const shares = server.links.map((link) => share(timesOfLink(server, link).valid, MOST_TTL_SHARE));
  return server.dns_update?.ttl ?? Math.min(USUAL_TTL_SECONDS, ...shares);
}
