/** What the decoders of single messages share. */
import type { Reader } from "../wire/cursor.ts";
import { INFINITY } from "../wire/index.ts";

export type Fields = Readonly<Record<string, unknown>>;

/** Throws a WireError if the message cannot be read, and adds to `problems` what can be read but is wrong. */
export type MessageDecoder = (reader: Reader, problems: string[]) => Fields;

export function seconds(lifetime: number): number {
  return lifetime === INFINITY ? Number.POSITIVE_INFINITY : lifetime;
}

export function addresses(reader: Reader, count: number): string[] {
  const list: string[] = [];
  while (list.length < count) list.push(reader.address());
  return list;
}
