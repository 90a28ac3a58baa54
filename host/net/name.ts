const MAX_LABEL = 63;
const MAX_NAME = 255;

/** A name in DNS wire format. With `partial` the root label is left off (RFC 4704 §4.2). */
export function encodeName(name: string, partial = false): Uint8Array {
  const bare = name.replace(/\.$/, "");
  const labels = bare === "" ? [] : bare.split(".").map((label) => Buffer.from(label, "latin1"));
  const bytes = labels.flatMap((label) => [label.length, ...label]);
  if (bytes.length >= MAX_NAME || labels.some((label) => label.length === 0 || label.length > MAX_LABEL)) {
    throw new RangeError(`${JSON.stringify(name)} is not a domain name`);
  }
  return Uint8Array.from(partial ? bytes : [...bytes, 0]);
}

/**
 * Reads uncompressed names that stand one after the other, skipping zero padding. Every byte but a letter, a digit,
 * `-` and `_` becomes `\DDD` (RFC 1035 §5.1), so a name is safe in a log, a file or a variable. With `partial` the last
 * name may lack its root label. Returns undefined if the bytes are not such a list.
 */
export function decodeNames(bytes: Uint8Array, partial = false): string[] | undefined {
  const names: string[] = [];
  let labels: string[] = [];
  let nameStart = 0;
  for (let at = 0; at < bytes.length; ) {
    const length = bytes[at++] ?? 0;
    if (length > MAX_LABEL || at + length > bytes.length || at + length - nameStart > MAX_NAME) return undefined;
    if (length > 0) labels.push(Array.from(bytes.subarray(at, at + length), escapeByte).join(""));
    else {
      if (labels.length > 0) names.push(labels.join("."));
      labels = [];
      nameStart = at;
    }
    at += length;
  }
  if (labels.length === 0) return names;
  return partial ? [...names, labels.join(".")] : undefined;
}

function escapeByte(byte: number): string {
  const character = String.fromCharCode(byte);
  return /[\w-]/.test(character) ? character : `\\${String(byte).padStart(3, "0")}`;
}
