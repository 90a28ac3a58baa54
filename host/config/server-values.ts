/** The kinds of value that only the server's configuration holds. */
import { addressToBigInt, maskAddress, type Prefix, parseAddress, parsePrefix } from "../net/address.ts";
import { parseMac } from "../net/mac.ts";
import { INFINITY, type Quadrant } from "../wire/codes.ts";
import { duration, type Spelled, showValue, spelled } from "./values.ts";

/** The way to a key inside `[server]`. */
export type KeyPath = (string | number)[];
export type Complain = (path: KeyPath, message: string) => void;

/** Addresses or MACs as numbers, both ends included. */
export interface Range {
  readonly first: bigint;
  readonly last: bigint;
}

/** By the low four bits of a local unicast MAC's first byte (RFC 8948 §1). */
const QUADRANT_BITS: Readonly<Record<string, Quadrant>> = { 2: "aai", a: "eli", 6: "reserved", e: "sai" };
const IDENTIFIER_MASK = 2n ** 64n - 1n;
/** Interface identifiers that no host may have (RFC 5453 and its registry). */
const RESERVED_IDENTIFIERS: readonly Range[] = [
  { first: 0n, last: 0n },
  { first: 0x0200_5eff_fe00_0000n, last: 0x0200_5eff_feff_ffffn },
  { first: 0xfdff_ffff_ffff_ff80n, last: 0xfdff_ffff_ffff_ffffn },
];

/** How many addresses in a row, from this one on, have a reserved interface identifier. */
export function reservedRunAt(address: bigint): number {
  const identifier = address & IDENTIFIER_MASK;
  const reserved = RESERVED_IDENTIFIERS.find(({ first, last }) => first <= identifier && identifier <= last);
  return reserved ? Number(reserved.last - identifier) + 1 : 0;
}

export function rangeOfPrefix({ address, length }: Prefix): Range {
  const size = 1n << BigInt(128 - length);
  const first = (addressToBigInt(address) / size) * size;
  return { first, last: first + size - 1n };
}

export function rangeOfAddress(address: string): Range {
  const value = addressToBigInt(address);
  return { first: value, last: value };
}

export function overlaps(a: Range, b: Range): boolean {
  return a.first <= b.last && b.first <= a.last;
}

export function covers(outer: Range, inner: Range): boolean {
  return outer.first <= inner.first && inner.last <= outer.last;
}

export function macToBigInt(mac: string): bigint {
  return BigInt(`0x${mac.replaceAll(":", "")}`);
}

export function macFromBigInt(value: bigint): string {
  return value
    .toString(16)
    .padStart(12, "0")
    .replace(/..(?!$)/g, "$&:");
}

export function quadrantOf(mac: string): Quadrant | undefined {
  return QUADRANT_BITS[mac.charAt(1)];
}

function ordered(text: string, first: bigint, last: bigint): Range {
  if (first > last) throw new RangeError(`is ${showValue(text)}, which ends before it starts`);
  return { first, last };
}

export const addressRange: Spelled<Range> = spelled(
  'a range such as "2001:db8::100-2001:db8::1ff", or a prefix',
  (text) => {
    const prefix = parsePrefix(text);
    if (prefix)
      return maskAddress(prefix.address, prefix.length) === prefix.address ? rangeOfPrefix(prefix) : undefined;
    const [first, last, ...more] = text.split("-").map(parseAddress);
    if (first === undefined || last === undefined || more.length > 0) return undefined;
    return ordered(text, addressToBigInt(first), addressToBigInt(last));
  },
);

export const macRange: Spelled<Range> = spelled('a range such as "0e:00:00:00:00:00-0e:00:00:00:ff:ff"', (text) => {
  // The MACs may be spelt with hyphens too, so the one between them is the one in the middle.
  const parts = text.split("-");
  const [first, last] = [parts.slice(0, parts.length / 2), parts.slice(parts.length / 2)].map((half) =>
    parseMac(half.join("-")),
  );
  if (first === undefined || last === undefined) return undefined;
  if (!quadrantOf(first) || first.slice(0, 2) !== last.slice(0, 2)) {
    throw new RangeError(`is ${showValue(text)}; both ends need the same first byte, ending in 2, 6, a or e`);
  }
  return ordered(text, macToBigInt(first), macToBigInt(last));
});

/** Whole seconds as DHCPv6 carries them, with 0xffffffff for `"infinite"`. */
export function seconds(least: number, most = Number.POSITIVE_INFINITY) {
  return duration({ min: least * 1000, max: most * 1000 }).transform((ms) => Math.min(Math.ceil(ms / 1000), INFINITY));
}
