/** As much of the DNS message format as updates need (RFC 1035 §4, RFC 2136 §2). */
import { encodeName } from "../net/name.ts";
import { Reader, WireError, Writer } from "../wire/cursor.ts";

export const RecordType = { A: 1, SOA: 6, PTR: 12, AAAA: 28, DHCID: 49, TSIG: 250, ANY: 255 } as const;
export const RecordClass = { IN: 1, NONE: 254, ANY: 255 } as const;
export const Opcode = { query: 0, update: 5 } as const;
export const RESPONSE_CODES = {
  NOERROR: 0,
  FORMERR: 1,
  SERVFAIL: 2,
  NXDOMAIN: 3,
  NOTIMP: 4,
  REFUSED: 5,
  YXDOMAIN: 6,
  YXRRSET: 7,
  NXRRSET: 8,
  NOTAUTH: 9,
  NOTZONE: 10,
  BADSIG: 16,
  BADKEY: 17,
  BADTIME: 18,
  BADTRUNC: 22,
} as const;

const OPCODE_SHIFT = 11;
const RESPONSE_FLAG = 0x8000;
const AUTHORITATIVE_FLAG = 0x0400;
const TRUNCATED_FLAG = 0x0200;
const RESPONSE_CODE_MASK = 0xf;
const POINTER = 0xc0;
const MOST_LABELS = 128;

export interface DnsRecord {
  readonly name: string;
  readonly type: number;
  readonly class: number;
  readonly ttl?: number;
  readonly data?: Uint8Array;
}

/** A question for a name's SOA record, which is also how an update names its zone. */
export interface DnsRequest {
  readonly opcode: number;
  readonly name: string;
  readonly prerequisites?: readonly DnsRecord[];
  readonly updates?: readonly DnsRecord[];
}

export interface DnsResponse {
  readonly code: number;
  readonly isAuthoritative: boolean;
  /** Of all sections, in order, each with the offset at which it starts. */
  readonly records: readonly (Required<DnsRecord> & { offset: number })[];
}

export function writeRecord(writer: Writer, { name, type, class: recordClass, ttl = 0, data }: DnsRecord): Writer {
  writer.bytes(encodeName(name)).u16(type).u16(recordClass).u32(ttl);
  return writer.sized(() => data && writer.bytes(data));
}

export function encodeRequest(id: number, { opcode, name, prerequisites = [], updates = [] }: DnsRequest): Uint8Array {
  const writer = new Writer().u16(id).u16(opcode << OPCODE_SHIFT);
  writer.u16(1).u16(prerequisites.length).u16(updates.length).u16(0);
  writer.bytes(encodeName(name)).u16(RecordType.SOA).u16(RecordClass.IN);
  for (const record of [...prerequisites, ...updates]) writeRecord(writer, record);
  return writer.finish();
}

/** In lower case. Pointers are offsets into `message`. */
export function readName(start: Reader, message: Uint8Array): string {
  const labels: string[] = [];
  let reader = start;
  for (let steps = 0; steps < MOST_LABELS; steps++) {
    const length = reader.u8();
    if (length === 0) return labels.join(".").toLowerCase();
    if (length < POINTER) labels.push(Buffer.from(reader.view(length)).toString("latin1"));
    else reader = new Reader(message.subarray(((length - POINTER) << 8) | reader.u8()));
  }
  throw new WireError("a name has no end");
}

/** The code in such a response says nothing: it is NOERROR whatever happened (RFC 8945 §5.3). */
export function isTruncated(message: Uint8Array): boolean {
  const reader = new Reader(message);
  const [, flags] = [reader.u16(), reader.u16()];
  return (flags & TRUNCATED_FLAG) !== 0;
}

/** Throws a WireError for anything that is not a whole response. */
export function decodeResponse(message: Uint8Array): DnsResponse {
  const reader = new Reader(message);
  const [, flags, questions] = [reader.u16(), reader.u16(), reader.u16()];
  if (!(flags & RESPONSE_FLAG)) throw new WireError("not a response");
  const count = reader.u16() + reader.u16() + reader.u16();
  for (let index = 0; index < questions; index++) {
    readName(reader, message);
    reader.u32();
  }
  const records = Array.from({ length: count }, () => ({
    offset: message.length - reader.remaining,
    name: readName(reader, message),
    type: reader.u16(),
    class: reader.u16(),
    ttl: reader.u32(),
    data: reader.view(reader.u16()),
  }));
  return { code: flags & RESPONSE_CODE_MASK, isAuthoritative: (flags & AUTHORITATIVE_FLAG) !== 0, records };
}
