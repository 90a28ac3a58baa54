// The two images of a slot. boards/common/src/slot_image.c reads them.
import { crc32 } from "node:zlib";
import { viewOf } from "../net/packet.ts";

const IMAGE_VERSION = 1;
export const IMAGE_HEADER_BYTES = 32;

const MAGIC = { module: "SGMD", config: "SGCF" } as const;
const Offset = { version: 4, generation: 8, length: 12, moduleCrc: 16, crc: 20, marks: 24 } as const;

export type ImageKind = keyof typeof MAGIC;
export type SlotBytes = Readonly<Record<ImageKind, Uint8Array>>;

export interface ImageHeader {
  readonly generation: number;
  readonly moduleCrc: number;
  /** All ones as written. The board clears bits to record failures. */
  readonly marks: number;
}

function imageCrc(image: Uint8Array, length: number): number {
  return crc32(image.subarray(IMAGE_HEADER_BYTES, IMAGE_HEADER_BYTES + length), crc32(image.subarray(0, Offset.crc)));
}

export function buildImages(payloads: SlotBytes, generation: number): SlotBytes {
  const moduleCrc = crc32(payloads.module);
  const build = (kind: ImageKind): Uint8Array => {
    const { length } = payloads[kind];
    const image = Buffer.concat([Buffer.alloc(IMAGE_HEADER_BYTES, 0xff), payloads[kind]]);
    image.write(MAGIC[kind]);
    image.writeUInt32BE(IMAGE_VERSION, Offset.version);
    image.writeUInt32BE(generation, Offset.generation);
    image.writeUInt32BE(length, Offset.length);
    image.writeUInt32BE(moduleCrc, Offset.moduleCrc);
    image.writeUInt32BE(imageCrc(image, length), Offset.crc);
    return image;
  };
  return { module: build("module"), config: build("config") };
}

/** The header of the image that a partition starts with, if that is whole. */
export function readImageHeader(kind: ImageKind, partition: Uint8Array): ImageHeader | undefined {
  if (partition.length < IMAGE_HEADER_BYTES) return undefined;
  const view = viewOf(partition);
  const length = view.getUint32(Offset.length);
  const isWhole =
    String.fromCharCode(...partition.subarray(0, Offset.version)) === MAGIC[kind] &&
    view.getUint32(Offset.version) === IMAGE_VERSION &&
    length <= partition.length - IMAGE_HEADER_BYTES &&
    view.getUint32(Offset.crc) === imageCrc(partition, length);
  if (!isWhole) return undefined;
  return {
    generation: view.getUint32(Offset.generation),
    moduleCrc: view.getUint32(Offset.moduleCrc),
    marks: view.getUint8(Offset.marks),
  };
}
