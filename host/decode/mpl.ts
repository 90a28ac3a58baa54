/** MPL's hop-by-hop option and its control message (RFC 7731 §6). */
import { toHex } from "../text.ts";
import { Reader } from "../wire/cursor.ts";
import type { Fields, MessageDecoder } from "./fields.ts";

const PAD_1 = 0;
const MPL_OPTION = 0x6d;
const SEED_ID_BYTES = [0, 2, 8, 16] as const;

/** With S = 0 the seed is the packet's source. */
function readSeed(reader: Reader, s: number, source: string): { seedIdBits: number; seed: string } {
  const size = SEED_ID_BYTES[s] ?? 0;
  return {
    seedIdBits: size * 8,
    seed: size === 0 ? source : size === 16 ? reader.address() : toHex(reader.bytes(size)),
  };
}

/** The MPL option among the options of a hop-by-hop header, if it is there. */
export function findMplOption(options: Uint8Array, source: string, problems: string[]): Fields | undefined {
  for (const reader = new Reader(options); reader.remaining > 0; ) {
    const type = reader.u8();
    if (type === PAD_1) continue;
    const body = new Reader(reader.bytes(reader.u8()));
    if (type !== MPL_OPTION) continue;
    const [flags, sequence] = [body.u8(), body.u8()];
    if (flags & 0x10) problems.push("the MPL option has its V flag set, so forwarders drop the message");
    return { ...readSeed(body, flags >> 6, source), sequence, largest: (flags & 0x20) !== 0 };
  }
  return undefined;
}

export function mplControl(source: string): MessageDecoder {
  return (reader) => {
    const seeds: Fields[] = [];
    while (reader.remaining > 0) {
      const [minSequence, sizes] = [reader.u8(), reader.u8()];
      const seed = readSeed(reader, sizes & 3, source);
      const buffered = Array.from(reader.bytes(sizes >> 2)).flatMap((byte, index) =>
        [0, 1, 2, 3, 4, 5, 6, 7].flatMap((bit) =>
          byte & (0x80 >> bit) ? [(minSequence + index * 8 + bit) & 0xff] : [],
        ),
      );
      seeds.push({ ...seed, minSequence, buffered });
    }
    return { seeds };
  };
}
