import { openSync, writeFileSync } from "node:fs";
import type { Command } from "commander";
import { LINK_ROLES, type LinkRole } from "../../config/links.ts";
import { loadConfig, withLinks } from "../../config/schema.ts";
import { systemClock } from "../../core/clock.ts";
import type { TraceSink } from "../../core/trace.ts";
import { defaultStateDirectory } from "../../daemon/state-directory.ts";
import { fileErrorOf, UsageError } from "../../errors.ts";
import { EventLog } from "../../run/log.ts";

interface Flags extends Partial<Record<LinkRole, string[]>> {
  config?: string;
  stateDir?: string;
  json?: boolean;
  release?: boolean;
  trace?: string;
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** A trace holds the keys that the core was given, so only its owner can read it. */
function traceTo(path: string): TraceSink {
  try {
    const file = openSync(path, "w", 0o600);
    return (bytes) => writeFileSync(file, bytes);
  } catch (error) {
    throw new UsageError(`cannot write the trace to ${fileErrorOf(path, error)}; name another file with --trace`);
  }
}

function stopRequest(release: boolean): Promise<{ release: boolean }> {
  return new Promise((resolve, reject) => {
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => resolve({ release }));
    process.on("SIGUSR2", () => resolve({ release: true }));
    // A fault still puts the kernel's settings back.
    process.once("uncaughtException", reject);
  });
}

async function run(flags: Flags): Promise<void> {
  const named = LINK_ROLES.flatMap((role) => (flags[role] ?? []).map((name) => ({ name, role })));
  if (named.some(({ name }) => name === "")) throw new UsageError("the name of a link is empty; give an interface");
  const config = withLinks(loadConfig(flags.config), named);
  if (config.link.length === 0) {
    throw new UsageError("there is no link to run on; give --uplink IF or --mesh IF, or a --config with a [[link]]");
  }
  const stopRequested = stopRequest(flags.release ?? config.linux.release_on_stop);
  const { runDaemon } = await import("../../run/daemon.ts");
  const log = new EventLog(process.stdout, flags.json === true, systemClock);
  await runDaemon({
    config,
    stateDirectory: flags.stateDir ?? defaultStateDirectory(),
    report: (event) => log.print(event),
    reportLanServer: (event, text) => log.printAs(event, text),
    trace: flags.trace === undefined ? undefined : traceTo(flags.trace),
    stopRequested,
  });
}

export function register(program: Command): void {
  program
    .command("run")
    .description("run a gateway, or with --mesh alone a mesh node")
    .option(
      "--uplink <interface>",
      "where the DHCPv6 server is; repeat it for several, the preferred one first",
      collect,
    )
    .option("--mesh <interface|udp:…>", "the mesh: an interface, or udp:LISTEN,PEER,… for a UDP radio", collect)
    .option("--lan <interface>", "a link that gets a /64 of the delegated prefix", collect)
    .option("--config <file>", "a TOML configuration")
    .option("--state-dir <folder>", `where leases and DNS settings are kept (default: ${defaultStateDirectory()})`)
    .option("--release", "give the leases back when stopping, as SIGUSR2 does")
    .option("--trace <file>", "record every input of the core, for replay")
    .option("--json", "print each event as a line of JSON")
    .action(run);
}
