import type { Command } from "commander";
import type { ServerFlags } from "../../config/server-flags.ts";
import { UsageError } from "../../errors.ts";
import { printable } from "../../text.ts";
import { addServerFlags } from "../server-flags.ts";

export function register(program: Command): void {
  addServerFlags(program.command("kea-config"))
    .description("print the server's configuration for Kea, and name on standard error what Kea cannot do")
    .argument("[file]", "the same as --config")
    .action(async (file: string | undefined, options: ServerFlags & { config?: string }) => {
      if (file && options.config) throw new UsageError(`both ${file} and ${options.config} are named; give one file`);
      const { loadConfig } = await import("../../config/schema.ts");
      const { withServerFlags } = await import("../../config/server-flags.ts");
      const { toKeaConfig } = await import("../../server/kea/config.ts");
      const loaded = loadConfig(options.config ?? file);
      const { config, losses } = toKeaConfig({ ...loaded, server: withServerFlags(loaded.server, options) });
      console.log(JSON.stringify(config, undefined, 2));
      for (const loss of losses) console.error(`sixgate: ${printable(loss)}`);
    });
}
