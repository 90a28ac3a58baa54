import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { scratchFolder } from "../support/cli.ts";

const projectFile = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const GATEWAY_CONFIG = projectFile("examples/esp32.toml");
export const NODE_CONFIG = projectFile("examples/esp32-node.toml");
export const SECRETS = /replace-this|c0ffee/i;

/** The rows of the firmware's partitions.csv. */
export const PARTITIONS = readFileSync(projectFile("boards/esp32/partitions.csv"), "utf8")
  .split("\n")
  .filter((line) => /^\w/.test(line))
  .map((line) => line.split(/,\s*/))
  .map(([label, type, , offset, size]) => ({ label, type, offset: Number(offset), size: Number(size) }));

/** In the binary form that ESP-IDF's documentation gives. Subtypes, which sixgate ignores, are left 0. */
export function partitionTable(partitions = PARTITIONS) {
  const entries = Buffer.concat(
    partitions.map(({ label, type, offset, size, encrypted }) => {
      const entry = Buffer.alloc(32);
      entry.set([0xaa, 0x50, type === "app" ? 0 : 1]);
      entry.writeUInt32LE(offset, 4);
      entry.writeUInt32LE(size, 8);
      entry.write(label, 12);
      entry.writeUInt32LE(encrypted ? 1 : 0, 28);
      return entry;
    }),
  );
  const digest = [Buffer.from("ebeb", "hex"), Buffer.alloc(14, 0xff), createHash("md5").update(entries).digest()];
  return Buffer.concat([entries, ...digest, Buffer.alloc(0xc00, 0xff)], 0xc00);
}

export const changed = (label, change) => PARTITIONS.map((row) => (row.label === label ? { ...row, ...change } : row));

/** A folder laid out like ESP-IDF's build folder, with filler for code. */
export function buildFolder({ chip = "esp32c3", partitions = PARTITIONS, appBytes = 50_000 } = {}) {
  const folder = scratchFolder();
  const table = "partition_table/partition-table.bin";
  const files = {
    "bootloader/bootloader.bin": Buffer.alloc(2000, "boot"),
    [table]: partitionTable(partitions),
    "my app.bin": Buffer.alloc(appBytes, "application"),
    "flasher_args.json": JSON.stringify({
      flash_files: { "0x0": "bootloader/bootloader.bin", "0x10000": "my app.bin", "0x8000": table },
      "partition-table": { offset: "0x8000", file: table },
      extra_esptool_args: { chip },
    }),
  };
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
