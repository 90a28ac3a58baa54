import ipaddr from "ipaddr.js";

export interface Prefix {
  readonly address: string;
  readonly length: number;
}

export const UNSPECIFIED = "::";

/** The RFC 5952 spelling of an IPv6 address, which may be in brackets. Undefined if it is none. */
export function parseAddress(text: string): string | undefined {
  const bare = text.trim().replace(/^\[(.*)\]$/, "$1");
  if (bare.includes("%") || !ipaddr.IPv6.isValid(bare)) return undefined;
  return ipaddr.IPv6.parse(bare).toRFC5952String();
}

/** Reads `address/length`. Bits past the length are kept: `maskAddress` clears them. */
export function parsePrefix(text: string): Prefix | undefined {
  const [, left = "", length] = /^([^/]*)\/\s*(\d{1,3})\s*$/.exec(text) ?? [];
  const address = parseAddress(left);
  return address === undefined || Number(length) > 128 ? undefined : { address, length: Number(length) };
}

export function formatPrefix(prefix: Prefix): string {
  return `${prefix.address}/${prefix.length}`;
}

export function addressBytes(address: string): Uint8Array {
  return Uint8Array.from(ipaddr.IPv6.parse(address).toByteArray());
}

/** The address in the 16 bytes at `offset`. */
export function readAddress(bytes: Uint8Array, offset = 0): string {
  return new ipaddr.IPv6(Array.from(bytes.subarray(offset, offset + 16))).toRFC5952String();
}

export function addressToBigInt(address: string): bigint {
  return ipaddr.IPv6.parse(address).parts.reduce((value, part) => (value << 16n) | BigInt(part), 0n);
}

export function addressFromBigInt(value: bigint): string {
  const parts = Array.from({ length: 8 }, (_, index) => Number((value >> BigInt(112 - 16 * index)) & 0xffffn));
  return new ipaddr.IPv6(parts).toRFC5952String();
}

export function maskAddress(address: string, length: number): string {
  const hostBits = BigInt(128 - length);
  return addressFromBigInt((addressToBigInt(address) >> hostBits) << hostBits);
}

export function prefixContains(prefix: Prefix, address: string): boolean {
  return ipaddr.IPv6.parse(address).match(ipaddr.IPv6.parse(prefix.address), prefix.length);
}

/** These two take the canonical spelling. */
export function isMulticast(address: string): boolean {
  return /^ff[0-9a-f]{2}:/.test(address);
}

export function isLinkLocal(address: string): boolean {
  return /^fe[89ab][0-9a-f]:/.test(address);
}
