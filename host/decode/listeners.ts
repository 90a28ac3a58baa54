/** Multicast listener discovery (RFC 2710, RFC 3810). */
import { addresses, type Fields, type MessageDecoder } from "./fields.ts";

const RECORD_TYPES = [undefined, "is-include", "is-exclude", "to-include", "to-exclude", "allow", "block"] as const;

/** RFC 3810 §5.1.3 and §5.1.9: a code with its top bit set is a floating-point number. */
function expand(code: number, mantissaBits: number): number {
  if (code < 1 << (mantissaBits + 3)) return code;
  return ((code & ((1 << mantissaBits) - 1)) | (1 << mantissaBits)) << (((code >> mantissaBits) & 7) + 3);
}

export const listenerQuery: MessageDecoder = (reader) => {
  const [code, , group] = [reader.u16(), reader.u16(), reader.address()];
  if (reader.remaining === 0) return { version: 1, maxResponseMs: code, group };
  const [flags, interval] = [reader.u8(), reader.u8()];
  return {
    version: 2,
    maxResponseMs: expand(code, 12),
    group,
    robustness: flags & 7,
    intervalSeconds: expand(interval, 4),
    sources: addresses(reader, reader.u16()),
  };
};

/** A version 1 report, or a done. */
export const listenerChange: MessageDecoder = (reader) => {
  reader.u32();
  return { version: 1, group: reader.address() };
};

export const listenerReport: MessageDecoder = (reader) => {
  const [, count] = [reader.u16(), reader.u16()];
  const records: Fields[] = [];
  while (records.length < count) {
    const [type, auxiliaryWords, sources] = [reader.u8(), reader.u8(), reader.u16()];
    records.push({ type: RECORD_TYPES[type] ?? type, group: reader.address(), sources: addresses(reader, sources) });
    reader.bytes(auxiliaryWords * 4);
  }
  return { version: 2, records };
};
