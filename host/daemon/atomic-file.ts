import { closeSync, fchmodSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

const OWNER_ONLY = 0o600;

/** Makes a new or renamed file's name survive a power cut. */
export function syncDirectory(directory: string): void {
  // Windows cannot open a folder, and journals its renames itself.
  if (process.platform === "win32") return;
  const descriptor = openSync(directory, "r");
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Replaces a file so that a crash or power cut at any moment leaves the whole old content or the whole new one. The
 * new one is on disk when this returns. One writer a file: the temporary name is fixed, so crashes leave no litter.
 */
export function replaceFile(path: string, content: string | Uint8Array, mode = OWNER_ONLY): void {
  const temporary = `${path}.new`;
  rmSync(temporary, { force: true });
  const descriptor = openSync(temporary, "wx", mode);
  try {
    try {
      fchmodSync(descriptor, mode);
      writeFileSync(descriptor, content);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
  syncDirectory(dirname(path));
}
