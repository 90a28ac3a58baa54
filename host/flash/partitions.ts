import { createHash } from "node:crypto";
import type { ImageKind } from "./image.ts";
import type { SlotName } from "./slots.ts";

export const SECTOR_BYTES = 0x1000;

export interface Region {
  readonly offset: number;
  readonly size: number;
}

export interface Partition extends Region {
  readonly label: string;
  readonly encrypted?: boolean;
}

export type Layout = Readonly<Record<SlotName, Readonly<Record<ImageKind, Partition>>>>;

/** The partitions of boards/esp32/partitions.csv. */
export const STANDARD_LAYOUT: Layout = {
  a: {
    module: { label: "sg_module_a", offset: 0x3c_0000, size: 0x1_0000 },
    config: { label: "sg_config_a", offset: 0x3e_0000, size: 0x1000 },
  },
  b: {
    module: { label: "sg_module_b", offset: 0x3d_0000, size: 0x1_0000 },
    config: { label: "sg_config_b", offset: 0x3e_1000, size: 0x1000 },
  },
};

/** Where the table nearly always is, and then where a larger bootloader may have pushed it. */
export const TABLE_REGIONS: readonly Region[] = [
  { offset: 0x8000, size: SECTOR_BYTES },
  { offset: 0x9000, size: 0x8000 },
];

const ENTRY_BYTES = 32;
const ENTRY_MAGIC = 0x50aa;
const DIGEST_MAGIC = 0xebeb;
const ENCRYPTED_FLAG = 1;
const Field = { offset: 4, size: 8, label: 12, digest: 16, flags: 28 } as const;

/** Reads ESP-IDF's binary partition table from the first sector of `bytes` that holds an undamaged one. */
export function findPartitionTable(bytes: Uint8Array): Partition[] | undefined {
  for (let start = 0; start < bytes.length; start += SECTOR_BYTES) {
    const table = readTable(Buffer.from(bytes.subarray(start, start + SECTOR_BYTES)));
    if (table?.length) return table;
  }
  return undefined;
}

function readTable(sector: Buffer): Partition[] | undefined {
  const partitions: Partition[] = [];
  for (let at = 0; at + ENTRY_BYTES <= sector.length; at += ENTRY_BYTES) {
    const entry = sector.subarray(at, at + ENTRY_BYTES);
    if (entry.readUInt16LE() === DIGEST_MAGIC) {
      const digest = createHash("md5").update(sector.subarray(0, at)).digest();
      return digest.equals(entry.subarray(Field.digest)) ? partitions : undefined;
    }
    if (entry.readUInt16LE() !== ENTRY_MAGIC) break;
    partitions.push({
      label: entry.toString("latin1", Field.label, Field.flags).replace(/\0.*/s, ""),
      offset: entry.readUInt32LE(Field.offset),
      size: entry.readUInt32LE(Field.size),
      encrypted: (entry.readUInt32LE(Field.flags) & ENCRYPTED_FLAG) !== 0,
    });
  }
  return partitions;
}

export function endOf(regions: readonly Region[]): number {
  return Math.max(...regions.map(({ offset, size }) => offset + size));
}

export function partitionsOf(layout: Layout): Partition[] {
  return [layout.a.module, layout.b.module, layout.a.config, layout.b.config];
}

/** Finds the slots by their labels, wherever a firmware has put them. `owner` names the table in errors. */
export function findLayout(table: readonly Partition[], owner: string): Layout {
  const find = ({ label }: Partition): Partition => {
    const refuse = (problem: string): never => {
      throw new Error(`the partition table of ${owner} ${problem}`);
    };
    const found =
      table.find((partition) => partition.label === label) ??
      refuse(`has no ${label}; write a firmware that has sixgate's partitions, with --firmware`);
    if (found.encrypted) refuse(`has ${label} encrypted, which sixgate cannot write; remove the flag`);
    // Writing erases whole sectors, which must hold nothing of a neighbour.
    if (found.offset % SECTOR_BYTES || found.size % SECTOR_BYTES) {
      refuse(`has ${label} off the sector boundaries; make its offset and size multiples of 0x1000`);
    }
    return found;
  };
  const { a, b } = STANDARD_LAYOUT;
  return {
    a: { module: find(a.module), config: find(a.config) },
    b: { module: find(b.module), config: find(b.config) },
  };
}
