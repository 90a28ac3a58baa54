import { mkdirSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { execute } from "../../interop/support/process.ts";
import { requireProgram } from "../../interop/support/programs.ts";

/** One of each major version: ESP-IDF 5.5 comes with the first and 6.0 with the second. */
export const ESPTOOL_VERSIONS = ["4.12.0", "5.7.0"];

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "sixgate");
const INSTALL = `test -e "$1/installed" && exit
  python3 -m venv --clear "$1" || { echo "install Python's venv: apt-get install python3-venv" >&2; exit 1; }
  "$1/bin/pip" install --quiet "esptool==$2" && touch "$1/installed"`;

/** The path of the real esptool from PyPI. The first call on a machine installs it, in a venv of its own. */
export function installEsptool(version) {
  requireProgram("python3");
  mkdirSync(CACHE, { recursive: true });
  const venv = join(CACHE, `esptool-${version}`);
  // Test files run side by side.
  execute(["flock", `${venv}.lock`, "sh", "-c", INSTALL, "install", venv, version], { lifetimeMs: 500_000 });
  return join(venv, "bin", version.startsWith("4.") ? "esptool.py" : "esptool");
}

/** Has esptool merge a folder of `sixgate flash --out` into the image of a whole chip, and returns that file. */
export function mergeFolder(version, folder) {
  const merge = version.startsWith("4.") ? "merge_bin" : "merge-bin";
  const command = [installEsptool(version), "--chip", "esp32c3", merge, "-o", "chip.bin", "@flash_args"];
  execute(["env", "-C", folder, ...command]);
  return join(folder, "chip.bin");
}
