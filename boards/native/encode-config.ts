/** Writes a TOML configuration in the binary form that the module takes, for a board without sixgate's flash slots. */
import { writeFileSync } from "node:fs";
import { encodeConfig } from "../../host/config/encode.ts";
import { loadConfig } from "../../host/config/schema.ts";
import { messageOf, UsageError } from "../../host/errors.ts";

try {
  const [from, to, ...rest] = process.argv.slice(2);
  if (!from || !to || rest.length > 0) throw new UsageError("usage: encode-config.ts CONFIG.toml OUT.bin");
  const config = loadConfig(from);
  if (config.link.length === 0) throw new UsageError(`${from} names no link; add a [[link]] table for each`);
  writeFileSync(to, encodeConfig(config));
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = error instanceof UsageError ? 2 : 1;
}
