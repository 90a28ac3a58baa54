import { accessSync, constants, mkdirSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { fileErrorOf } from "../errors.ts";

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
  try {
    mkdirSync(path, { recursive: true });
    accessSync(path, constants.W_OK);
    return resolve(path);
  } catch (error) {
    throw new Error(`cannot keep state in ${fileErrorOf(path, error)}; name another folder with --state-dir`);
  }
}
