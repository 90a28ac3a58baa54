import { basename, join } from "node:path";
import { z } from "zod";
import { readTextFile } from "../config/load.ts";
import { UsageError } from "../errors.ts";
import { readBinary } from "./files.ts";
import { findPartitionTable, type Partition } from "./partitions.ts";
import { formatOffset, type Write } from "./plan.ts";

export interface Firmware {
  readonly chip: string;
  readonly table: readonly Partition[];
  readonly writes: readonly Write[];
}

const MANIFEST = "flasher_args.json";

const manifestSchema = z.object({
  flash_files: z.record(z.string().regex(/^0x[0-9a-f]+$/i), z.string()),
  "partition-table": z.object({ file: z.string() }),
  extra_esptool_args: z.object({ chip: z.string() }),
});

function readManifest(folder: string): z.output<typeof manifestSchema> {
  try {
    return manifestSchema.parse(JSON.parse(readTextFile(join(folder, MANIFEST))));
  } catch {
    throw new UsageError(`${folder} has no usable ${MANIFEST}; give the build folder that \`idf.py build\` made`);
  }
}

/** Reads the bootloader, partition table and application from a build folder of ESP-IDF. */
export function readFirmware(folder: string): Firmware {
  const manifest = readManifest(folder);
  const read = (file: string): Buffer => readBinary(join(folder, file), "the firmware file");
  const table = findPartitionTable(read(manifest["partition-table"].file));
  if (!table) throw new UsageError(`the partition table in ${folder} is damaged; build the firmware again`);

  const writes = Object.entries(manifest.flash_files)
    .map(([offset, file]) => ({ offset: Number(offset), file, bytes: read(file) }))
    .sort((first, second) => first.offset - second.offset)
    // The offset keeps apart files of one name, and the rest keeps esptool from splitting a name or taking it for a flag.
    .map((write) => ({
      ...write,
      file: `${formatOffset(write.offset)}-${basename(write.file).replace(/[^\w.-]/g, "_")}`,
    }));
  for (const { offset, file, bytes } of writes) {
    const partition = table.find((candidate) => candidate.offset === offset);
    if (partition && bytes.length > partition.size) {
      throw new UsageError(
        `${file} is too large: it has ${bytes.length} bytes and partition ${partition.label} has ${partition.size}; ` +
          "enlarge the partition and build again",
      );
    }
  }
  return { chip: manifest.extra_esptool_args.chip, table, writes };
}
