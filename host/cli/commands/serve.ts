import type { Command } from "commander";
import type { ServeOptions } from "../../server/daemon/serve.ts";
import { addServerFlags } from "../server-flags.ts";

export function register(program: Command): void {
  addServerFlags(program.command("serve"))
    .description("run the DHCPv6 server; SIGHUP reloads its configuration")
    .option("--state-dir <folder>", "where leases are kept")
    .option("--json", "print one JSON object for each event")
    .option("--quiet", "print nothing about single leases")
    .action(async (options: ServeOptions) => {
      const { serve } = await import("../../server/daemon/serve.ts");
      await serve(options);
    });
}
