import { readFileSync, renameSync, statSync } from "node:fs";
import type { z } from "zod";
import { fileErrorOf } from "../errors.ts";
import { hasCode, tolerating } from "./error-code.ts";

const LARGEST_FILE_BYTES = 1 << 20;

/** Takes one line about a problem that does not stop the gateway. */
export type Warn = (message: string) => void;

/** Keeps a file that cannot be used where someone can look at it, in place of the last such one. */
export function setAside(path: string, reason: string, warn: Warn): void {
  renameSync(path, `${path}.damaged`);
  warn(`${path} ${reason}; moved it to ${path}.damaged and starting afresh`);
}

/** Reads one of the daemon's own files. Undefined if there is none, or if it had to be set aside. */
export function readJsonFile<T>(path: string, schema: z.ZodType<T>, warn: Warn): T | undefined {
  const size = tolerating(["ENOENT"], () => statSync(path).size);
  if (size === undefined) return undefined;
  try {
    const result = schema.safeParse(size > LARGEST_FILE_BYTES ? null : JSON.parse(readFileSync(path, "utf8")));
    if (result.success) return result.data;
  } catch (error) {
    // A file that another user left is sound, and its lease is worth keeping.
    if (hasCode(error, "EACCES")) throw new Error(`cannot read ${fileErrorOf(path, error)}; chown it to this user`);
    if (!(error instanceof SyntaxError) && !hasCode(error, "EIO", "EISDIR", "EBADMSG")) throw error;
  }
  setAside(path, "is damaged or from a newer sixgate", warn);
  return undefined;
}
