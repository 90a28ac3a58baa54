import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { replaceFile } from "../daemon/atomic-file.ts";
import { fileErrorOf } from "../errors.ts";
import { formatOffset, type Write } from "./plan.ts";

/** esptool reads its offsets and files from this when given `@flash_args`. */
export const ARGUMENTS_FILE = "flash_args";

/** Only their owner may read the files: the configuration holds passwords. */
export function writeFolder(folder: string, writes: readonly Write[]): void {
  try {
    mkdirSync(folder, { recursive: true });
    for (const { file, bytes } of writes) replaceFile(join(folder, file), bytes);
    const lines = writes.map(({ offset, file }) => `${formatOffset(offset)} ${file}\n`);
    replaceFile(join(folder, ARGUMENTS_FILE), lines.join(""));
  } catch (error) {
    throw new Error(`the images cannot be written to ${fileErrorOf(folder, error)}`);
  }
}
