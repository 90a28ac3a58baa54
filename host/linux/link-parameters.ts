import type { LinkParameters } from "../generated/boundary.ts";
import type { Device } from "./devices.ts";
import type { System } from "./system.ts";

/** Applies what a router advertised for the link (RFC 4861 §6.3.4). Zero leaves a value as it is. */
export function applyLinkParameters(system: System, { name, mtu }: Device, advertised: LinkParameters): void {
  const settings = {
    [`conf/${name}/mtu`]: advertised.mtu > mtu ? 0 : advertised.mtu,
    [`conf/${name}/hop_limit`]: advertised.hopLimit,
    [`neigh/${name}/base_reachable_time_ms`]: advertised.reachableMs,
    [`neigh/${name}/retrans_time_ms`]: advertised.retransmitMs,
  };
  for (const [setting, value] of Object.entries(settings)) {
    if (value) system.attempt(`follow the router on ${name}`, () => system.settings.set(setting, value));
  }
}
