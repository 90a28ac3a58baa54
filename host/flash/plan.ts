import { UsageError } from "../errors.ts";
import { buildImages, IMAGE_HEADER_BYTES, type SlotBytes } from "./image.ts";
import type { Layout } from "./partitions.ts";
import type { SlotChoice } from "./slots.ts";

/** One file for esptool, and where it goes. */
export interface Write {
  readonly offset: number;
  readonly file: string;
  readonly bytes: Uint8Array;
}

const KINDS = { module: "module", config: "configuration" } as const;

/** The writes that put a module and its configuration into the chosen slots. Throws if either does not fit. */
export function planSlots(payloads: SlotBytes, layout: Layout, { slots, generation }: SlotChoice): Write[] {
  const images = buildImages(payloads, generation);
  return (["module", "config"] as const).flatMap((kind) =>
    slots.map((slot) => {
      const { label, offset, size } = layout[slot][kind];
      if (images[kind].length > size) {
        throw new UsageError(
          `the ${KINDS[kind]} is too large: it has ${payloads[kind].length} bytes and partition ${label} has room for ` +
            `${size - IMAGE_HEADER_BYTES}; use a smaller one, or a firmware with a larger partition`,
        );
      }
      return { offset, file: `${kind}.bin`, bytes: images[kind] };
    }),
  );
}

export function formatOffset(offset: number): string {
  return `0x${offset.toString(16)}`;
}

export function describeWrite({ offset, file, bytes }: Write): string {
  return `  ${formatOffset(offset).padStart(8)}  ${file} (${bytes.length} bytes)`;
}
