/** The life of `sixgate serve`: start, reload on SIGHUP, stop on SIGTERM. */
import { readFileSync } from "node:fs";
import { networkInterfaces } from "node:os";
import { join } from "node:path";
import { loadConfig } from "../../config/schema.ts";
import type { ServerConfig } from "../../config/server.ts";
import { interfacesOf, type ServerFlags, withServerFlags } from "../../config/server-flags.ts";
import type { LinkSettings, ServerSettings } from "../../config/server-keys.ts";
import { SELF } from "../../config/server-options.ts";
import { systemClock } from "../../core/clock.ts";
import { tolerating } from "../../daemon/error-code.ts";
import { defaultStateDirectory, prepareStateDirectory } from "../../daemon/state-directory.ts";
import { messageOf, UsageError } from "../../errors.ts";
import { formatPrefix } from "../../net/address.ts";
import { printable } from "../../text.ts";
import { describeServiceEvent, withoutFloods } from "./log.ts";
import { ServerService } from "./service.ts";
import { SERVER_FOLDERS } from "./status.ts";

export interface ServeOptions extends ServerFlags {
  readonly config?: string;
  readonly stateDir?: string;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

function readSystemFile(path: string): string | undefined {
  return tolerating(["ENOENT", "EACCES"], () => readFileSync(path, "utf8"));
}

/** Node lists only the interfaces that are up. One that is down is waited for. */
function requireInterfaces(names: readonly string[]): void {
  if (names.length === 0)
    throw new UsageError("there is no interface to listen on; give --interface, or server.relay_interfaces");
  const linux = [...(readSystemFile("/proc/net/dev") ?? "").matchAll(/^\s*(\S+):/gm)].map(([, name]) => name);
  const known = new Set([...linux, ...Object.keys(networkInterfaces())]);
  const missing = names.find((name) => !known.has(name));
  if (missing !== undefined)
    throw new UsageError(`there is no interface ${missing}; use one of ${[...known].join(", ")}`);
}

function readConfig(options: ServeOptions): ServerConfig {
  const config = loadConfig(options.config);
  const server = withServerFlags(config.server, options);
  requireInterfaces(interfacesOf(server));
  return { ...config, server };
}

function describeLink({ interface: name = "relayed", prefixes, address_pools, prefix_pools }: LinkSettings): string {
  const lengths = [...new Set(prefix_pools.map(({ length }) => `/${length}`))].join(", ");
  const parts = [...prefixes.map(formatPrefix), ...(address_pools.length > 0 ? [] : ["no address pool"])];
  return `${name}: ${parts.join(", ")}, delegating ${lengths || "nothing"}`;
}

function warningsAbout(server: ServerSettings): string[] {
  const isRouter = server.links.some((link) =>
    (link.options.default_routers ?? server.options.default_routers)?.some(({ address }) => address === SELF),
  );
  const forwards = readSystemFile("/proc/sys/net/ipv6/conf/all/forwarding")?.trim() !== "0";
  const message =
    "this machine is announced as the default router but does not forward; set net.ipv6.conf.all.forwarding=1";
  return isRouter && !forwards ? [message] : [];
}

export async function serve(options: ServeOptions): Promise<void> {
  const print = <Event extends { event: string }>(event: Event, text: string): void => {
    if (options.json) console.log(JSON.stringify(event));
    else if (event.event === "warning") console.error(`sixgate: ${printable(text)}`);
    else console.log(printable(text));
  };
  const warn = (message: string): void => print({ event: "warning", message }, message);
  const config = readConfig(options);
  const directory = join(prepareStateDirectory(options.stateDir ?? defaultStateDirectory()), SERVER_FOLDERS.serve);
  const onEvent = withoutFloods(systemClock, (event) => {
    if (!(options.quiet && (event.event === "lease" || event.event === "reconfigure")))
      print(event, describeServiceEvent(event));
  });
  const starting = ServerService.start({ config, directory, onEvent });

  // A signal may come while many leases are still being loaded. It waits for them.
  let reloading: Promise<unknown> = starting;
  const reload = async (): Promise<void> => {
    try {
      const reconfiguring = await (await starting).reload(readConfig(options));
      print({ event: "reloaded", reconfiguring }, `reloaded; clients to reconfigure: ${reconfiguring}`);
    } catch (error) {
      for (const line of messageOf(error).split("\n")) warn(line);
      print({ event: "reload-failed" }, "the reload failed; the old configuration stays");
    }
  };
  process.on("SIGHUP", () => {
    reloading = reloading.then(reload, () => {});
  });
  const stopped = new Promise((resolve) => process.once("SIGTERM", resolve).once("SIGINT", resolve));

  const service = await starting;
  const interfaces = interfacesOf(config.server);
  const links = config.server.links.map(describeLink).join("; ");
  print(
    { event: "started", duid: service.duid, interfaces },
    `serving on ${interfaces.join(", ")} as ${service.duid}${links && ` (${links})`}`,
  );
  for (const message of warningsAbout(config.server)) warn(message);
  await stopped;
  await reloading;
  await service.close();
}
