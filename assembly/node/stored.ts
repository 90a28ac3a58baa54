/** The envelope of a configuration and of saved state: a checksummed header, then sections. */
import { MAX_PACKET, Result, STATE_MAGIC, STORED_VERSION, StoredHeader } from "../generated/boundary";
import { crc32 } from "../wire/crc32";
import { areOptionsWhole, findOption, Option } from "../wire/options";
import { INPUT } from "./input";
import { cursor, OUTPUT } from "./output";

const CRC_SIZE: u32 = 4;

export const FIRST_SECTION: usize = INPUT + StoredHeader.SIZE;

/** Checks the bytes at INPUT. If they pass, the functions below read their sections. */
export function openStored(magic: u32, length: u32): Result {
  const header = changetype<StoredHeader>(INPUT);
  if (length < StoredHeader.SIZE || length > MAX_PACKET) return Result.Damaged;
  if (header.magic !== magic || header.length !== length) return Result.Damaged;
  if (header.crc32 !== crc32(INPUT + CRC_SIZE, INPUT + length)) return Result.Damaged;
  if (header.version > STORED_VERSION) return Result.NewerVersion;
  return areOptionsWhole(FIRST_SECTION, INPUT + length) ? Result.Ok : Result.Damaged;
}

/** The first section with this code at or after `from`. */
export function findSection(code: u32, from: usize): Option | null {
  return findOption(from, INPUT + changetype<StoredHeader>(INPUT).length, code);
}

/**
 * Copies at most `size` bytes of a section to `target`, and returns how many. The rest of `target` stays as it is, so a
 * section from an earlier release leaves the newer fields zero. Counts and lengths in it still need their bounds.
 */
export function loadSection(code: u32, target: usize, size: u32): u32 {
  const section = findSection(code, FIRST_SECTION);
  return section ? copySection(section, target, size) : 0;
}

export function copySection(section: Option, target: usize, size: u32): u32 {
  const length = min(section.length, size);
  memory.copy(target, section.body, length);
  return length;
}

/** Fills in the header of the state at OUTPUT, and returns its length. */
export function sealState(): u32 {
  const header = changetype<StoredHeader>(OUTPUT);
  header.magic = STATE_MAGIC;
  header.version = STORED_VERSION;
  header.length = <u32>(cursor - OUTPUT);
  header.crc32 = crc32(OUTPUT + CRC_SIZE, cursor);
  return header.length;
}
