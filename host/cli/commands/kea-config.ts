import type { Command } from "commander";
import type { ServerFlags } from "../../config/server-flags.ts";
import { printable } from "../../text.ts";

export function register(program: Command): void {
  program
    .command("kea-config")
    .description("print the server's configuration for Kea, and name on standard error what Kea cannot do")
    .argument("[file]", "the same as --config")
    .option("--interface <name>", "as for serve")
    .option("--prefix <prefix>", "as for serve")
    .option("--config <file>", "a TOML file with a [server] table")
    .action(async (file: string | undefined, options: ServerFlags & { config?: string }) => {
      const { loadConfig } = await import("../../config/schema.ts");
      const { withServerFlags } = await import("../../config/server-flags.ts");
      const { toKeaConfig } = await import("../../server/kea/config.ts");
      const loaded = loadConfig(options.config ?? file);
      const { config, losses } = toKeaConfig({ ...loaded, server: withServerFlags(loaded.server, options) });
      console.log(JSON.stringify(config, undefined, 2));
      for (const loss of losses) console.error(`sixgate: ${printable(loss)}`);
    });
}
