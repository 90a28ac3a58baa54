import { type Command, Option } from "commander";
import { askStatus } from "../../daemon/control.ts";
import { defaultStateDirectory, SYSTEM_STATE_DIRECTORY } from "../../daemon/state-directory.ts";
import type { DaemonStatus } from "../../run/daemon.ts";
import { formatPrometheus } from "../../run/prometheus.ts";
import { formatStatus } from "../../run/status-text.ts";

interface Flags {
  stateDir?: string;
  json?: boolean;
  prometheus?: boolean;
}

async function findStatus(directories: readonly string[]): Promise<DaemonStatus> {
  for (const directory of directories) {
    const answer = await askStatus(directory);
    if (answer === undefined) continue;
    const status: DaemonStatus | null = JSON.parse(answer || "null");
    if (!status?.links) throw new Error(`what runs with the state in ${directory} is no gateway, or is still starting`);
    return status;
  }
  const where = directories.join(" or ");
  throw new Error(`no gateway runs with its state in ${where}; start one with sixgate run, or give its --state-dir`);
}

async function status({ stateDir, json, prometheus }: Flags): Promise<void> {
  const found = await findStatus(
    stateDir ? [stateDir] : [...new Set([defaultStateDirectory(), SYSTEM_STATE_DIRECTORY])],
  );
  if (json) console.log(JSON.stringify(found));
  else process.stdout.write(prometheus ? formatPrometheus(found) : formatStatus(found));
}

export function register(program: Command): void {
  program
    .command("status")
    .description("show the leases, routes, domains, timers and counters of a running gateway")
    .option("--state-dir <folder>", "the folder that sixgate run was given")
    .option("--json", "print one line of JSON")
    .addOption(new Option("--prometheus", "print metrics in Prometheus's text format").conflicts("json"))
    .action(status);
}
