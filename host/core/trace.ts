/** The trace format: everything that crossed the boundary of one instance, in order. boundary/trace.ts defines it. */
import {
  INTERFACE_VERSION,
  TRACE_MAGIC,
  TRACE_VERSION,
  TraceHeader,
  TraceRecord,
  type TraceType,
} from "../generated/boundary.ts";

export type TraceSink = (bytes: Uint8Array) => void;

export interface TraceEntry extends TraceRecord {
  readonly data: Uint8Array;
  /** Where the record starts in the trace. */
  readonly offset: number;
}

export class TraceWriter {
  readonly #sink: TraceSink;

  constructor(sink: TraceSink, features: number) {
    this.#sink = sink;
    sink(
      TraceHeader.encode({ magic: TRACE_MAGIC, version: TRACE_VERSION, interfaceVersion: INTERFACE_VERSION, features }),
    );
  }

  record(type: TraceType, tag: number, link: number, value: number, data?: Uint8Array): void {
    const record = Buffer.allocUnsafe(TraceRecord.size + (data?.length ?? 0));
    TraceRecord.write(record, 0, { type, tag, link, length: data?.length ?? 0, value });
    if (data) record.set(data, TraceRecord.size);
    this.#sink(record);
  }
}

export function readTraceHeader(trace: Uint8Array): TraceHeader {
  const header = trace.length < TraceHeader.size ? undefined : TraceHeader.decode(trace);
  if (header?.magic !== TRACE_MAGIC) throw new RangeError("this is not a sixgate trace");
  if (header.version > TRACE_VERSION) {
    throw new RangeError(`the trace has version ${header.version}; this release reads up to ${TRACE_VERSION}`);
  }
  return header;
}

/** The whole records of a trace. One that a crash cut short is left out. */
export function* readTrace(trace: Uint8Array): Generator<TraceEntry> {
  readTraceHeader(trace);
  for (let offset = TraceHeader.size; offset + TraceRecord.size <= trace.length; ) {
    const record = TraceRecord.decode(trace, offset);
    const end = offset + TraceRecord.size + record.length;
    if (end > trace.length) return;
    yield { ...record, data: trace.subarray(end - record.length, end), offset };
    offset = end;
  }
}
