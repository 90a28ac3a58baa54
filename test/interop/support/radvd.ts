import type { Namespace } from "./namespace.ts";
import type { Process } from "./process.ts";

/**
 * Makes the namespace a router and starts radvd with the whole text of a radvd.conf. To change what it advertises,
 * write `namespace.file("radvd.conf", ...)` and send it SIGHUP.
 */
export async function startRadvd(namespace: Namespace, device: string, configuration: string): Promise<Process> {
  namespace.sysctl("net.ipv6.conf.all.forwarding", 1);
  await namespace.linkLocal(device);
  const files = [
    "--config",
    namespace.file("radvd.conf", configuration),
    "--pidfile",
    `${namespace.directory}/radvd.pid`,
  ];
  const radvd = namespace.spawn(["radvd", "--nodaemon", "--logmethod", "stderr", ...files]);
  await radvd.waitForOutput(/version \S+ started/);
  return radvd;
}
