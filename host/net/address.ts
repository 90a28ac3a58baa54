import { isIPv6 } from "node:net";
import ipaddr from "ipaddr.js";

export interface Prefix {
  readonly address: string;
  readonly length: number;
}

export const UNSPECIFIED = "::";

const GROUPS = 8;
const scratch = new Uint8Array(2 * GROUPS);
const scratchView = new DataView(scratch.buffer);

/** This and `readAddress` are on each packet's path, where ipaddr.js took a third of a server's time. */
function writeAddress(address: string, bytes: Uint8Array): void {
  if (!isIPv6(address) || /[.%]/.test(address)) {
    bytes.set(ipaddr.IPv6.parse(address).toByteArray());
    return;
  }
  const groups = address.split(":");
  let at = 0;
  for (const [index, digits] of groups.entries()) {
    const group = digits === "" ? 0 : Number.parseInt(digits, 16);
    bytes[at++] = group >> 8;
    bytes[at++] = group;
    if (digits === "" && index > 0) at = 2 * (GROUPS + 1 + index - groups.length);
  }
}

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
  const bytes = new Uint8Array(2 * GROUPS);
  writeAddress(address, bytes);
  return bytes;
}

/** The address in the 16 bytes at `offset`. The first of the longest runs of zeros becomes `::` (RFC 5952 §4.2). */
export function readAddress(bytes: Uint8Array, offset = 0): string {
  if (bytes.length < offset + 2 * GROUPS) throw new RangeError("an IPv6 address has 16 bytes");
  const groups: string[] = [];
  let gapEnd = 0;
  let gapLength = 1;
  for (let at = offset, run = 0; groups.length < GROUPS; at += 2) {
    const group = ((bytes[at] as number) << 8) | (bytes[at + 1] as number);
    groups.push(group.toString(16));
    run = group === 0 ? run + 1 : 0;
    if (run <= gapLength) continue;
    gapEnd = groups.length;
    gapLength = run;
  }
  if (gapEnd === 0) return groups.join(":");
  return `${groups.slice(0, gapEnd - gapLength).join(":")}::${groups.slice(gapEnd).join(":")}`;
}

export function addressToBigInt(address: string): bigint {
  writeAddress(address, scratch.fill(0));
  return (scratchView.getBigUint64(0) << 64n) | scratchView.getBigUint64(GROUPS);
}

export function addressFromBigInt(value: bigint): string {
  scratchView.setBigUint64(0, value >> 64n);
  scratchView.setBigUint64(GROUPS, value);
  return readAddress(scratch);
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
