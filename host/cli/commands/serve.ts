import type { Command } from "commander";
import type { ServeOptions } from "../../server/daemon/serve.ts";

export function register(program: Command): void {
  program
    .command("serve")
    .description("run the DHCPv6 server; SIGHUP reloads its configuration")
    .option("--interface <name>", "the interface to serve")
    .option("--prefix <prefix>", "its prefix: the first /64 is for addresses, and any more is delegated")
    .option("--config <file>", "a TOML file with a [server] table")
    .option("--state-dir <folder>", "where leases are kept")
    .option("--json", "print one JSON object for each event")
    .option("--quiet", "print nothing about single leases")
    .action(async (options: ServeOptions) => {
      const { serve } = await import("../../server/daemon/serve.ts");
      await serve(options);
    });
}
