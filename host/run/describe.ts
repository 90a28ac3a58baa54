/** The gateway's things in words, for the log and for `sixgate status` alike. */
import { formatDuration } from "../duration.ts";
import type { ClientInfo, DomainInfo, EntryInfos } from "../gateway/events.ts";
import type { TrickleParameters } from "../generated/boundary.ts";

/** Infinity comes back from JSON as null. */
function time(seconds: number | null): string {
  return formatDuration(seconds === null ? Number.POSITIVE_INFINITY : 1000 * seconds);
}

function words(...parts: (string | number | false | undefined)[]): string {
  return parts.filter(Boolean).join(" ");
}

/** What an entry is, without what changes as time passes. */
export const describeEntry: { [Name in keyof EntryInfos]: (info: EntryInfos[Name]) => string } = {
  address: ({ address, prefixLength, state }) =>
    words(`${address}/${prefixLength}`, state !== "preferred" && `(${state})`),
  route: ({ prefix, via, metric, tos }) =>
    words(
      prefix === "::/0" ? "default" : prefix,
      via ? `via ${via}` : "on-link",
      metric && `metric ${metric}`,
      tos && `tos ${tos}`,
    ),
  dns: ({ address }) => address,
  prefix: ({ prefix, excluded }) => words(prefix, excluded && `without ${excluded}`),
  "lan-prefix": ({ prefix }) => prefix,
  "mac-block": ({ mac, count }) => words(mac, count > 1 && `and ${count - 1} more`),
};

export function describeLifetimes(info: EntryInfos[keyof EntryInfos]): string {
  const preferred = "preferredSeconds" in info ? `, preferred ${time(info.preferredSeconds)}` : "";
  return `from ${info.origin}, valid ${time(info.validSeconds)}${preferred}`;
}

export function describeClient({ state, renewSeconds, rebindSeconds }: ClientInfo): string {
  if (state === "informed") return `informed, refresh in ${time(renewSeconds)}`;
  return state === "bound" ? `bound, renew in ${time(renewSeconds)}, rebind in ${time(rebindSeconds)}` : state;
}

function describeTrickle({ iminMs, imaxMs, k, expirations }: TrickleParameters): string {
  return `${formatDuration(iminMs)} to ${formatDuration(imaxMs)}, k ${k}, ${expirations} expirations`;
}

export function describeDomain(domain: DomainInfo): string {
  if (domain.state === "left") return `${domain.address} left`;
  const mode = `${domain.source} parameters, ${domain.proactive ? "proactive" : "reactive"}`;
  const timers = `data ${describeTrickle(domain.data)}; control ${describeTrickle(domain.control)}`;
  return `${domain.address} ${domain.state}, ${mode}, seeds kept ${formatDuration(domain.seedLifetimeMs)}; ${timers}`;
}
