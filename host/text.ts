/** Escapes what a terminal or a log reader would act on: control characters, line separators and bidi overrides. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) => {
    const code = character.codePointAt(0) ?? 0;
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, "0")}` : `\\u{${code.toString(16)}}`;
  });
}

export function toHex(bytes: Uint8Array, separator = ""): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(separator);
}

/**
 * Reads bytes in the usual spellings: `0a0b`, `0x0A0B`, `0a:0b`, `0a-0b`, `0a 0b`, `0a0b.0c0d`, and `a:b` as ISC's
 * tools print them. Returns undefined for anything else.
 */
export function parseHex(text: string): Uint8Array | undefined {
  const groups = text
    .trim()
    .replace(/^0x/i, "")
    .split(/[:.-]|\s+/);
  const digits = groups.map((group) => (groups.length > 1 && group.length === 1 ? `0${group}` : group));
  if (!digits.every((group) => /^([0-9a-f]{2})+$/i.test(group))) return undefined;
  return Uint8Array.from(Buffer.from(digits.join(""), "hex"));
}

/** Decodes a text file as UTF-8 or UTF-16, with or without a byte order mark. Line ends become LF. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const isLittleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  const encoding = isLittleEndian ? "utf-16le" : isBigEndian ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch {
    const line = new TextDecoder(encoding).decode(bytes).split("\ufffd")[0]?.split("\n").length;
    throw new RangeError(`line ${line} is not valid ${encoding.toUpperCase()}; save the file as UTF-8`);
  }
}

/** The candidate that `word` is most likely a misspelling of, if any is close. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const plain = word.toLowerCase().replace(/[- ]/g, "_");
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(word.length / 3)) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - plain.length) >= bestDistance) continue;
    const distance = editDistance(plain, candidate);
    if (distance < bestDistance && distance < candidate.length) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min((next[j] ?? 0) + 1, (row[j + 1] ?? 0) + 1, (row[j] ?? 0) + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}
