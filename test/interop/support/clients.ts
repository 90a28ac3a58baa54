import { appendFileSync } from "node:fs";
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

/** Starts ISC's client with its hook off. Its leases go to `dhclient.leases` in the namespace's folder. */
export function spawnDhclient(namespace: Namespace, device: string, flags: string[], configuration = ""): Process {
  const leases = `${namespace.directory}/dhclient.leases`;
  appendFileSync(leases, "");
  const files = ["-cf", namespace.file("dhclient.conf", configuration), "-lf", leases, "--no-pid"];
  return namespace.spawn(["dhclient", "-6", "-d", "-sf", "/bin/true", ...files, ...flags, device]);
}
