import { parseHex, toHex } from "../text.ts";
import { readAddress } from "./address.ts";

export const MAC_LENGTH = 6;

/** The lower-case, colon-separated spelling of a 48-bit MAC address. Undefined if it is none. */
export function parseMac(text: string): string | undefined {
  const bytes = parseHex(text);
  return bytes?.length === MAC_LENGTH ? readMac(bytes) : undefined;
}

export function readMac(bytes: Uint8Array, offset = 0): string {
  return toHex(bytes.subarray(offset, offset + MAC_LENGTH), ":");
}

export function macBytes(mac: string): Uint8Array {
  const bytes = parseHex(mac);
  if (bytes?.length !== MAC_LENGTH) throw new RangeError(`${JSON.stringify(mac)} is not a MAC address`);
  return bytes;
}

/** The link-local address with the modified EUI-64 identifier of a MAC (RFC 4291 appendix A). */
export function linkLocalOf(mac: string): string {
  const [a = 0, b = 0, c = 0, ...tail] = macBytes(mac);
  return readAddress(Uint8Array.of(0xfe, 0x80, 0, 0, 0, 0, 0, 0, a ^ 2, b, c, 0xff, 0xfe, ...tail));
}
