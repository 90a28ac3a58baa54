import type { Namespace } from "./namespace.ts";
import type { Process } from "./process.ts";
import { requireProgram } from "./programs.ts";

/** Starts dhcpcd with the whole text of a dhcpcd.conf. Its hook is off, and its fixed folders are private mounts. */
export function spawnDhcpcd(namespace: Namespace, device: string, configuration: string): Process {
  const file = namespace.file("dhcpcd.conf", configuration);
  const dhcpcd = [requireProgram("dhcpcd"), "--nobackground", "--script", "/bin/true", "--config", file, device];
  const script = 'mount -t tmpfs none /run && mount -t tmpfs none /var/lib/dhcpcd && exec "$@"';
  return namespace.spawn(["unshare", "--mount", "sh", "-c", script, "sh", ...dhcpcd]);
}
