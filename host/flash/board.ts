// Decides what to write to a connected board. It only reads, so a refusal here leaves the board as it was.

import { CHIPS } from "../config/board.ts";
import type { Board, Esptool } from "./esptool.ts";
import type { Firmware } from "./firmware.ts";
import type { SlotBytes } from "./image.ts";
import {
  endOf,
  findLayout,
  findPartitionTable,
  type Layout,
  type Partition,
  partitionsOf,
  TABLE_REGIONS,
} from "./partitions.ts";
import { chooseSlot, type SlotChoice, type SlotName } from "./slots.ts";

export function checkChip(board: Board, configured: string | undefined, firmware: Firmware | undefined): void {
  const refuse = (problem: string): never => {
    throw new Error(`the board on ${board.port} is an ${board.chip}, ${problem}`);
  };
  if (configured && board.chip !== configured) {
    refuse(`but board.chip is ${configured}; connect the right board, or change board.chip`);
  }
  if (firmware && board.chip !== firmware.chip) {
    refuse(`but the firmware is for an ${firmware.chip}; build it after \`idf.py set-target ${board.chip}\``);
  }
  if (!CHIPS.some((chip) => chip === board.chip)) refuse(`which sixgate does not support; use ${CHIPS.join(", ")}`);
}

export function checkFlashSize({ flashBytes }: Board, table: readonly Partition[]): void {
  const needed = Math.ceil(endOf(table) / 2 ** 20);
  if (flashBytes !== undefined && endOf(table) > flashBytes) {
    throw new Error(
      `the board has ${flashBytes / 2 ** 20} MB of flash and the partition table needs ${needed} MB; ` +
        "use a larger chip or smaller partitions",
    );
  }
}

export async function readLayout(esptool: Esptool, board: Board): Promise<Layout> {
  for (const region of TABLE_REGIONS) {
    const table = findPartitionTable(await esptool.read(board, region));
    if (!table) continue;
    checkFlashSize(board, table);
    return findLayout(table, "the board");
  }
  throw new Error("the board has no readable partition table; write a firmware too, with --firmware");
}

export async function readSlotChoice(esptool: Esptool, board: Board, layout: Layout): Promise<SlotChoice> {
  // One read for all four: each run of esptool costs a reset and the upload of its flasher.
  const partitions = partitionsOf(layout);
  const start = Math.min(...partitions.map(({ offset }) => offset));
  const bytes = await esptool.read(board, { offset: start, size: endOf(partitions) - start });
  const cut = ({ offset, size }: Partition): Uint8Array => bytes.subarray(offset - start, offset - start + size);
  const slot = (name: SlotName): SlotBytes => ({ module: cut(layout[name].module), config: cut(layout[name].config) });
  return chooseSlot({ a: slot("a"), b: slot("b") });
}
