/**
 * A map on disk that only ever grows at its end. The first line names the format and its version. Each other line is the
 * CRC-32 of a JSON pair, and the pair: a key with its new value, or with null when it is deleted.
 */
import { copyFileSync, readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import type { z } from "zod";
import { tolerating } from "../../daemon/error-code.ts";
import type { Warn } from "../../daemon/json-file.ts";

const VERSION = 1;
const CHECKSUM_DIGITS = 8;
const NEWLINE = 0x0a;

function checksumOf(json: string): string {
  return crc32(json).toString(16).padStart(CHECKSUM_DIGITS, "0");
}

export function formatHeader(format: string): string {
  return `${format} ${VERSION}\n`;
}

export function formatLine(key: string, value: unknown): string {
  const json = JSON.stringify([key, value ?? null]);
  return `${checksumOf(json)} ${json}\n`;
}

function parseLine<Value>(line: string, schema: z.ZodType<Value>): [string, Value | null] | undefined {
  const json = line.slice(CHECKSUM_DIGITS + 1);
  if (line.slice(0, CHECKSUM_DIGITS) !== checksumOf(json)) return undefined;
  try {
    const [key, value] = JSON.parse(json);
    return typeof key === "string" ? [key, value === null ? null : schema.parse(value)] : undefined;
  } catch {
    return undefined;
  }
}

/**
 * The records in the order of their last change. A last line without its end was never acknowledged, and is dropped. Any
 * other damaged line costs only itself, and is reported.
 */
export function readRecordLog<Value>(
  path: string,
  format: string,
  schema: z.ZodType<Value>,
  warn: Warn,
): Map<string, Value> {
  const bytes = tolerating(["ENOENT"], () => readFileSync(path)) ?? Buffer.alloc(0);
  const records = new Map<string, Value>();
  let damaged = bytes.length > 0 && !bytes.includes(NEWLINE) ? 1 : 0;
  for (let start = 0, end = bytes.indexOf(NEWLINE); end >= 0; start = end + 1, end = bytes.indexOf(NEWLINE, start)) {
    const line = bytes.toString("utf8", start, end).trimEnd();
    const version = start === 0 && line.startsWith(`${format} `) ? Number(line.slice(format.length)) : undefined;
    if (version === VERSION) continue;
    if (version && version > VERSION) {
      throw new Error(`${path} has version ${version}, from a newer sixgate; upgrade, or move the file away`);
    }
    const record = parseLine(line, schema);
    if (!record) damaged++;
    else records.delete(record[0]);
    if (record?.[1]) records.set(record[0], record[1]);
  }
  if (damaged > 0) {
    copyFileSync(path, `${path}.damaged`);
    warn(
      `${path} has ${damaged} damaged line${damaged > 1 ? "s" : ""}; using the rest, with a copy in ${path}.damaged`,
    );
  }
  return records;
}
