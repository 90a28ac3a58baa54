import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type Namespace, type Process, SIXGATE, spawnDhclient, spawnDhcpcd } from "./support/index.ts";

/** Starts `sixgate serve --json`. The state folder belongs to the namespace, so a second start there is a restart. */
export async function startServer(namespace: Namespace, device: string, config: string, flags: string[] = []) {
  await namespace.linkLocal(device);
  const state = ["--state-dir", join(namespace.directory, "state")];
  const process = namespace.spawn([
    ...SIXGATE,
    "serve",
    "--json",
    ...state,
    "--config",
    namespace.file("server.toml", config),
    ...flags,
  ]);
  const events = (fields: object) =>
    process
      .jsonLines<Record<string, unknown>>()
      .filter((event) => Object.entries(fields).every(([key, value]) => event[key] === value));
  const waitFor = (fields: object, count = 1) =>
    process.until(`event ${count} like ${JSON.stringify(fields)}`, () => events(fields)[count - 1]);
  await waitFor({ event: "started" });
  return {
    process,
    events,
    waitFor,
    status: () => JSON.parse(namespace.execute([...SIXGATE, "leases", "--json", ...state])),
    reload(changed: string) {
      namespace.file("server.toml", changed);
      process.signal("SIGHUP");
    },
  };
}

/** Runs ISC's client, with its hook off, until its lease file shows a lease. `run` starts it again on the same files. */
export async function startDhclient(namespace: Namespace, device: string, flags: string[], config = "") {
  await namespace.linkLocal(device);
  const leaseFile = namespace.file("dhclient.leases", "");
  const run = (...more: string[]): Process => spawnDhclient(namespace, device, [...flags, ...more], config);
  const process = run();
  const lease = await process.until(
    "dhclient's lease",
    () => readFileSync(leaseFile, "utf8").match(/^lease6 \{.*?^\}/ms)?.[0],
  );
  return { process, run, lease, address: lease.match(/iaaddr (\S+)/)?.[1], prefix: lease.match(/iaprefix (\S+)/)?.[1] };
}

/** Runs dhcpcd, with its hook off, until it has an address and a prefix. */
export async function startDhcpcd(namespace: Namespace, device: string) {
  await namespace.linkLocal(device);
  const config = `duid\nipv6only\nnoipv6rs\nnodelay\noption rapid_commit\ninterface ${device}\nia_na 1\nia_pd 2 -\n`;
  const process = spawnDhcpcd(namespace, device, config);
  const [, prefix] = await process.waitForOutput(/delegated prefix (\S+)/);
  return {
    process,
    prefix,
    address: await process.until("dhcpcd's address", () => namespace.addresses(device)[0]?.local),
  };
}
