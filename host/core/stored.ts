import { crc32 } from "node:zlib";
import { STORED_VERSION, StoredHeader } from "../generated/boundary.ts";

const CRC_SIZE = 4;

export interface Section {
  readonly code: number;
  readonly body: Uint8Array;
}

/** Wraps sections in the envelope that a configuration and saved state share. */
export function sealSections(magic: number, sections: readonly Section[]): Uint8Array {
  const framed = sections.flatMap(({ code, body }) => [
    Uint8Array.of(code >> 8, code, body.length >> 8, body.length),
    body,
  ]);
  const length = framed.reduce((sum, part) => sum + part.length, StoredHeader.size);
  const sealed = Buffer.concat([StoredHeader.encode({ magic, version: STORED_VERSION, length }), ...framed]);
  sealed.writeUInt32LE(crc32(sealed.subarray(CRC_SIZE)));
  return Uint8Array.from(sealed);
}
