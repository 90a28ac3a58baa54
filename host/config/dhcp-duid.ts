import { DuidType, MAX_DUID_SIZE } from "../generated/boundary.ts";
import { parseHex } from "../text.ts";
import { type Spelled, spelled } from "./values.ts";

/** A type for the core to make a DUID of, or the DUID itself. */
export type DuidChoice = DuidType | Uint8Array;

const MADE = new Map([
  ["ll", DuidType.LinkLayer],
  ["llt", DuidType.LinkLayerTime],
  ["uuid", DuidType.Uuid],
]);
const UUID_SIZE = 16;
const MIN_DUID_SIZE = 3;

function spellOut(text: string): Uint8Array | undefined {
  const [, uuid] = /^uuid:(.*)$/.exec(text) ?? [];
  if (uuid !== undefined) {
    const bytes = parseHex(uuid.replaceAll("-", ""));
    return bytes?.length === UUID_SIZE ? Uint8Array.of(0, DuidType.Uuid, ...bytes) : undefined;
  }
  const [, enterprise, hex] = /^en:(\d+):(.+)$/.exec(text) ?? [];
  if (hex === undefined) return parseHex(text);
  const identifier = parseHex(hex);
  if (!identifier || Number(enterprise) > 0xffff_ffff) return undefined;
  const header = Buffer.of(0, DuidType.Enterprise, 0, 0, 0, 0);
  header.writeUInt32BE(Number(enterprise), 2);
  return Uint8Array.of(...header, ...identifier);
}

export const duidChoice: Spelled<DuidChoice> = spelled(
  '"ll", "llt", "uuid", "uuid:<UUID>", "en:<enterprise number>:<hex>" or a whole DUID in hexadecimal',
  (spelling) => {
    const text = spelling.trim().toLowerCase();
    const choice = MADE.get(text) ?? spellOut(text);
    if (choice instanceof Uint8Array && (choice.length < MIN_DUID_SIZE || choice.length > MAX_DUID_SIZE)) {
      throw new RangeError(`has ${choice.length} bytes; a DUID has ${MIN_DUID_SIZE} to ${MAX_DUID_SIZE}`);
    }
    return choice;
  },
);
