import type { Config, LinkSettings } from "../config/schema.ts";
import { UsageError } from "../errors.ts";
import { missingCapabilities } from "../linux/privileges.ts";
import type { LinuxHost, LinuxHostOptions } from "./linux-host.ts";

export type OpenLinux = (options: Omit<LinuxHostOptions, "config" | "interfaces">) => LinuxHost;

/**
 * Checks all that can be checked before anything is changed. Undefined when UDP radios are all there is and no TUN
 * device can be had: then koffi is never loaded, so that this works for any user on any system.
 */
export async function prepareLinux(
  config: Config,
  interfaces: readonly LinkSettings[],
): Promise<OpenLinux | undefined> {
  const isLinux = process.platform === "linux";
  const needed = interfaces[0]?.name ?? config.linux.tun;
  if (!needed && (needed === false || !isLinux || missingCapabilities().length > 0)) return undefined;
  if (!isLinux) throw new UsageError(`using the interface ${needed} takes Linux; here, use --mesh udp:…`);

  const { requireInterfaces } = await import("../linux/devices.ts");
  requireInterfaces(interfaces.map(({ name }) => name));
  const missing = missingCapabilities();
  if (missing.length > 0) {
    throw new Error(
      `no permission to manage ${needed}: it takes ${missing.join(", ")}; run with sudo, or use the systemd unit`,
    );
  }
  const { LinuxHost } = await import("./linux-host.ts");
  return (options) => new LinuxHost({ ...options, config, interfaces });
}
