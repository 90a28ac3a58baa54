import type { Command } from "commander";
import { encodeConfig } from "../../config/encode.ts";
import { loadConfig } from "../../config/schema.ts";
import { fileErrorOf, UsageError } from "../../errors.ts";
import { printable, toHex } from "../../text.ts";

const SECRET_KEY = /password|secret|^key$/;

export function register(program: Command): void {
  program
    .command("check")
    .description("check a configuration, for any command")
    .argument("<file>", "the TOML file")
    .option("--json", "print the settings as they were understood, with defaults and without secrets")
    .action((file: string, { json }: { json?: boolean }) => {
      const config = loadConfig(file);
      try {
        encodeConfig(config);
      } catch (error) {
        throw new UsageError(fileErrorOf(file, error));
      }
      console.log(json ? JSON.stringify(config, forDisplay) : `${printable(file)}: ok`);
    });
}

function forDisplay(this: Record<string, unknown>, key: string, value: unknown): unknown {
  if (SECRET_KEY.test(key) && value !== undefined) return "(hidden)";
  // A Buffer has turned itself into an object by now.
  const original = this[key];
  if (original instanceof Uint8Array) return toHex(original);
  return typeof value === "bigint" ? value.toString() : value;
}
