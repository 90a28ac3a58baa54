/**
 * The kinds of value that configuration files hold. A message here continues a sentence that starts with the key:
 * `mpl.data.imin` + ` is 3ms; the least allowed is 10ms`.
 */
import { z } from "zod";
import { formatDuration, parseDuration } from "../duration.ts";
import { formatPrefix, isMulticast, maskAddress, type Prefix, parseAddress, parsePrefix } from "../net/address.ts";
import { parseMac } from "../net/mac.ts";
import { parseHex } from "../text.ts";

export type Spelled<T> = z.ZodType<T, string>;

/** Text that `read` turns into a value. It returns undefined, or throws a RangeError with a better message. */
export function spelled<T>(expected: string, read: (text: string) => T | undefined): Spelled<T> {
  const refusal = (input: unknown): string =>
    input === undefined ? `is missing; write ${expected}` : `is ${showValue(input)}; write ${expected}`;
  return z.string({ error: (issue) => refusal(issue.input) }).transform((text, context): T => {
    let message = refusal(text);
    try {
      const value = read(text);
      if (value !== undefined) return value;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      message = error.message;
    }
    context.issues.push({ code: "custom", message, input: text });
    return z.NEVER;
  });
}

/** A value as an error message quotes it. */
export function showValue(value: unknown): string {
  if (Array.isArray(value)) return "a list";
  if (value instanceof Date) return "a date";
  if (typeof value === "object" && value !== null) return "a table";
  if (typeof value !== "string") return String(value);
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
}

export function integer(min: number, max: number): z.ZodInt {
  return z.int().min(min).max(max);
}

/** Milliseconds. `"infinite"` is allowed only with `max: Infinity`. */
export function duration({
  min = 0,
  max = Number.MAX_SAFE_INTEGER,
}: {
  min?: number;
  max?: number;
} = {}): Spelled<number> {
  return spelled('a duration such as "500ms" or "30min"', (text) => {
    const ms = parseDuration(text);
    if (ms !== undefined && ms < min) throw new RangeError(`is ${text}; the least allowed is ${formatDuration(min)}`);
    if (ms !== undefined && ms > max) throw new RangeError(`is ${text}; the most allowed is ${formatDuration(max)}`);
    return ms;
  });
}

export const address: Spelled<string> = spelled('an IPv6 address such as "2001:db8::1"', parseAddress);

export const multicastAddress: Spelled<string> = spelled('a multicast address such as "ff03::fc"', (text) => {
  const group = parseAddress(text);
  return group !== undefined && isMulticast(group) ? group : undefined;
});

/** An address with the length of its prefix, such as `2001:db8::1/64`. */
export const addressWithLength: Spelled<Prefix> = spelled(
  'an address and length such as "2001:db8::1/64"',
  parsePrefix,
);

/** A prefix with no bit set past its length. */
export const prefix: Spelled<Prefix> = spelled('a prefix such as "2001:db8::/48"', (text) => {
  const parsed = parsePrefix(text);
  const masked = parsed && { address: maskAddress(parsed.address, parsed.length), length: parsed.length };
  if (masked && masked.address !== parsed?.address) {
    throw new RangeError(`is ${showValue(text)}, which has bits set past its length; write "${formatPrefix(masked)}"`);
  }
  return masked;
});

export const mac: Spelled<string> = spelled('a MAC address such as "02:00:5e:10:00:01"', parseMac);

/** The text is never quoted back, since it may be a key. */
export function hexBytes(min: number, max: number): Spelled<Uint8Array> {
  const size = min === max ? `${min}` : `${min} to ${max}`;
  return spelled(`${size} bytes in hexadecimal, in quotes`, (text) => {
    const bytes = text === "" ? new Uint8Array() : parseHex(text);
    if (!bytes) throw new RangeError(`is not hexadecimal; write ${size} bytes, two digits each`);
    if (bytes.length < min || bytes.length > max) throw new RangeError(`has ${bytes.length} bytes; write ${size}`);
    return bytes;
  });
}

/** With its two bytes of type (RFC 8415 §11.1). */
export const duid: Spelled<Uint8Array> = hexBytes(3, 130);

/** In lower case, without a final dot. */
export const domainName: Spelled<string> = spelled('a domain name such as "example.net"', (text) => {
  const name = text.trim().toLowerCase().replace(/\.$/, "");
  if (!/^[\w-]{1,63}(\.[\w-]{1,63})*$/.test(name) || name.length > 253) return undefined;
  return name;
});
