import type { Command } from "commander";
import { UsageError } from "../errors.ts";

/** `run` takes several of its link flags, so a second one here must not silently replace the first. */
function once(flag: string): (value: string, earlier: string | undefined) => string {
  return (value, earlier) => {
    if (earlier !== undefined) throw new UsageError(`${flag} is given twice; put more links into [[server.links]]`);
    return value;
  };
}

/** The flags that `serve` and `kea-config` share. */
export function addServerFlags(command: Command): Command {
  return command
    .option("--interface <name>", "the interface to serve", once("--interface"))
    .option(
      "--prefix <prefix>",
      "its prefix: the first /64 is for addresses, and any more is delegated",
      once("--prefix"),
    )
    .option("--config <file>", "a TOML file with a [server] table");
}
