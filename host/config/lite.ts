import { ConfigError } from "./load.ts";
import type { Config } from "./schema.ts";

/** The lite module skips what it has no code for. A setting that asks for such a thing is refused here, not lost there. */
export function checkForLite({ link, dhcp, relay, border, autoconf }: Config): void {
  const asked: Readonly<Record<string, boolean>> = {
    "a LAN": link.some(({ role, advertise }) => role === "lan" || advertise === true),
    "static addresses, routers or DNS servers": link.some(
      (one) => one.static_addresses.length + one.static_routers.length + one.static_dns.length > 0,
    ),
    "autoconf.temporary": autoconf.temporary,
    "border.groups": border.groups.length > 0,
    "dhcp.mac": dhcp.mac !== undefined,
    "dhcp.preferred_prefixes": dhcp.preferred_prefixes.length > 0,
    "relay.servers": relay.servers.length > 0,
  };
  const missing = Object.keys(asked).filter((name) => asked[name]);
  if (missing.length > 0)
    throw new ConfigError(`the lite module has no code for ${missing.join(", ")}; use the full one`);
}
