import { accessSync, constants, mkdirSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { causeOf, UsageError } from "../errors.ts";
import { hasCode } from "./error-code.ts";

export const SYSTEM_STATE_DIRECTORY = "/var/lib/sixgate";

/** The folder that systemd gives, else the system's for root, else the user's own. */
export function defaultStateDirectory(): string {
  const { STATE_DIRECTORY, XDG_STATE_HOME } = process.env;
  if (STATE_DIRECTORY) return STATE_DIRECTORY;
  if (process.getuid?.() === 0) return SYSTEM_STATE_DIRECTORY;
  return join(XDG_STATE_HOME || join(homedir(), ".local", "state"), "sixgate");
}

/** Makes the folder if need be, and returns its absolute path. */
export function prepareStateDirectory(path: string): string {
  if (path === "") throw new UsageError("--state-dir is empty; give a folder");
  try {
    mkdirSync(path, { recursive: true });
    accessSync(path, constants.W_OK);
    return resolve(path);
  } catch (error) {
    const cause = hasCode(error, "EEXIST") ? "not a directory" : causeOf(error);
    throw new Error(`cannot keep state in ${path}: ${cause}; name another folder with --state-dir`);
  }
}
