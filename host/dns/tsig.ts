/** Transaction signatures (RFC 8945). */
import { createHmac, timingSafeEqual } from "node:crypto";
import { encodeName } from "../net/name.ts";
import { viewOf } from "../net/packet.ts";
import { Reader, Writer } from "../wire/cursor.ts";
import { type DnsResponse, RecordClass, RecordType, readName, writeRecord } from "./message.ts";

const FUDGE_SECONDS = 300;
const TIME_BYTES = 6;
const ADDITIONAL_COUNT_OFFSET = 10;

export interface TsigKey {
  readonly name: string;
  /** Such as `hmac-sha256`. */
  readonly algorithm: string;
  readonly secret: Uint8Array;
}

interface Variables {
  readonly seconds: number;
  readonly fudge: number;
  readonly error: number;
  readonly other: Uint8Array;
}

export interface Verification {
  readonly isAuthentic: boolean;
  /** What the response says was wrong with the request's signature. Only an authentic one is proof. */
  readonly error: number;
  /** The server's own time, which comes with BADTIME (§5.2.3). */
  readonly serverSeconds?: number;
}

function readSeconds(reader: Reader): number {
  return reader.u16() * 2 ** 32 + reader.u32();
}

function writeTime(writer: Writer, { seconds, fudge }: Variables): Writer {
  return writer
    .u16(Math.floor(seconds / 2 ** 32))
    .u32(seconds % 2 ** 32)
    .u16(fudge);
}

/** §4.3. */
function digest(key: TsigKey, message: Uint8Array, variables: Variables, requestMac?: Uint8Array): Uint8Array {
  const writer = new Writer();
  if (requestMac) writer.sized(() => writer.bytes(requestMac));
  writer.bytes(message).bytes(encodeName(key.name)).u16(RecordClass.ANY).u32(0).bytes(encodeName(key.algorithm));
  writeTime(writer, variables)
    .u16(variables.error)
    .sized(() => writer.bytes(variables.other));
  return createHmac(key.algorithm.replace("hmac-", ""), key.secret).update(writer.finish()).digest();
}

function countAdditional(message: Uint8Array, change: number): Uint8Array {
  const view = viewOf(message);
  view.setUint16(ADDITIONAL_COUNT_OFFSET, view.getUint16(ADDITIONAL_COUNT_OFFSET) + change);
  return message;
}

export function sign(message: Uint8Array, key: TsigKey, seconds: number): { signed: Uint8Array; mac: Uint8Array } {
  const variables = { seconds, fudge: FUDGE_SECONDS, error: 0, other: new Uint8Array() };
  const mac = digest(key, message, variables);
  const data = writeTime(new Writer().bytes(encodeName(key.algorithm)), variables);
  data.sized(() => data.bytes(mac));
  data.u16(viewOf(message).getUint16(0)).u16(variables.error).u16(variables.other.length);
  const record = { name: key.name, type: RecordType.TSIG, class: RecordClass.ANY, data: data.finish() };
  return { signed: countAdditional(writeRecord(new Writer().bytes(message), record).finish(), 1), mac };
}

/** §5.4. */
export function verify(
  message: Uint8Array,
  response: DnsResponse,
  key: TsigKey,
  requestMac: Uint8Array,
  nowSeconds: number,
): Verification {
  const record = response.records.at(-1);
  if (record?.type !== RecordType.TSIG) return { isAuthentic: false, error: 0 };
  const reader = new Reader(record.data);
  const algorithm = readName(reader, message);
  const time = { seconds: readSeconds(reader), fudge: reader.u16() };
  const mac = reader.view(reader.u16());
  const originalId = reader.u16();
  const variables = { ...time, error: reader.u16(), other: reader.view(reader.u16()) };
  const unsigned = countAdditional(new Uint8Array(message.subarray(0, record.offset)), -1);
  viewOf(unsigned).setUint16(0, originalId);
  const expected = digest(key, unsigned, variables, requestMac);
  const isSigned = mac.length === expected.length && timingSafeEqual(mac, expected);
  const isTimely = Math.abs(nowSeconds - time.seconds) <= time.fudge;
  const isOurKey = record.name === key.name && algorithm === key.algorithm;
  const serverSeconds = variables.other.length === TIME_BYTES ? readSeconds(new Reader(variables.other)) : undefined;
  return { isAuthentic: isSigned && isTimely && isOurKey, error: variables.error, serverSeconds };
}
