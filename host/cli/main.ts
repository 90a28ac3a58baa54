import { readdirSync, readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { messageOf, UsageError } from "../errors.ts";
import { printable } from "../text.ts";

interface CommandModule {
  register(program: Command): void;
}

const FAILED = 1;
const WRONG_USE = 2;

async function main(): Promise<void> {
  const manifest: { version: string; description: string } = JSON.parse(
    readFileSync(new URL("../../package.json", import.meta.url), "utf8"),
  );
  const program = new Command("sixgate").description(manifest.description).version(manifest.version).exitOverride();
  const folder = new URL("commands/", import.meta.url);
  const files = readdirSync(folder).filter((file) => /^[\w-]+\.[jt]s$/.test(file));
  // Only the command that is asked for gets loaded, so that none pays for another's libraries.
  const named = files.filter((file) => file.split(".")[0] === process.argv[2]);
  for (const file of named.length > 0 ? named : files) {
    const command: CommandModule = await import(new URL(file, folder).href);
    command.register(program);
  }
  await program.parseAsync();
}

// `sixgate decode big.pcap | head` is no failure. A daemon goes on without its reader, so that it still cleans up.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await main();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : WRONG_USE;
  else {
    for (const line of messageOf(error).split("\n")) console.error(`sixgate: ${printable(line)}`);
    process.exitCode = error instanceof UsageError ? WRONG_USE : FAILED;
  }
}
