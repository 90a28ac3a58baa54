import { join } from "node:path";
import type { Command } from "commander";
import { askStatus } from "../../daemon/control.ts";
import { defaultStateDirectory } from "../../daemon/state-directory.ts";
import { formatDuration } from "../../duration.ts";
import { describeResource } from "../../server/daemon/log.ts";
import { SERVER_FOLDERS, type ServerStatus } from "../../server/daemon/status.ts";
import { printable } from "../../text.ts";

function describe({ duid, leases, counters }: ServerStatus): string[] {
  return [
    `server ${duid}, leases: ${leases.length}`,
    ...leases.map((lease) => {
      const left = formatDuration((lease.secondsLeft ?? Number.POSITIVE_INFINITY) * 1000);
      return `  ${describeResource(lease)}  ${left}  ${lease.duid}  ${lease.name ?? ""}`.trimEnd();
    }),
    "counters",
    ...Object.entries(counters)
      .map(([name, count]) => `  ${name} ${count}`)
      .sort(),
  ];
}

export function register(program: Command): void {
  program
    .command("leases")
    .description("show the leases and counters of a running server, or of a gateway's server for its LAN")
    .option("--state-dir <folder>", "the server's state folder")
    .option("--json", "print one JSON object")
    .action(async ({ stateDir = defaultStateDirectory(), json }: { stateDir?: string; json?: boolean }) => {
      const answers = await Promise.all(
        Object.values(SERVER_FOLDERS).map((folder) => askStatus(join(stateDir, folder))),
      );
      const statuses = answers.flatMap((answer): ServerStatus[] => JSON.parse(answer || "null") ?? []);
      if (statuses.length === 0) throw new Error(`no server runs with the state in ${stateDir}; name its --state-dir`);
      for (const status of statuses)
        console.log(json ? JSON.stringify(status) : describe(status).map(printable).join("\n"));
    });
}
