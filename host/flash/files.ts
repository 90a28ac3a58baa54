import { readFileSync, statSync } from "node:fs";
import { fileErrorOf, UsageError } from "../errors.ts";

/** The largest flash chip that ESP-IDF maps whole. */
const MAX_BYTES = 16 << 20;

/** Reads a file that the user has named for the flash. `what` says in an error what it was meant to be. */
export function readBinary(path: string, what: string): Buffer {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new Error("it is not a file");
    if (stats.size > MAX_BYTES) throw new Error(`it is too large: no flash holds more than ${MAX_BYTES >> 20} MB`);
    return readFileSync(path);
  } catch (error) {
    throw new UsageError(`${what} cannot be used: ${fileErrorOf(path, error)}`);
  }
}
