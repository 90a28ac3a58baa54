import { macToBigInt, type Range, rangeOfAddress, rangeOfPrefix } from "../config/server-values.ts";
import type { Prefix } from "../net/address.ts";
import type { Resource } from "./types.ts";

/** For text that the codec or the server wrote, which needs no checking. */
export function toPrefix(text: string): Prefix {
  const [address = "", length] = text.split("/");
  return { address, length: Number(length) };
}

export function rangeOf({ kind, value, count = 1 }: Resource): Range {
  if (kind === "prefix") return rangeOfPrefix(toPrefix(value));
  if (kind !== "mac") return rangeOfAddress(value);
  const first = macToBigInt(value);
  return { first, last: first + BigInt(count - 1) };
}
