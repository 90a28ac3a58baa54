import { TRACE_TYPE_NAMES, TraceHeader, TraceType } from "../generated/boundary.ts";
import { Core, type CoreOptions } from "./core.ts";
import { readTrace, readTraceHeader, type TraceEntry } from "./trace.ts";

export interface Replay {
  /** Calls that gave the recorded outputs. */
  readonly calls: number;
  /** Where the module first did something else, if it did. */
  readonly difference?: string;
}

/** Gives a fresh instance the inputs, times and random numbers of a trace, and compares all that it puts out. */
export function replayTrace(trace: Uint8Array, module?: CoreOptions["module"]): Replay {
  let answers: TraceEntry[] = [];
  let written: Uint8Array[] = [];
  const answer = (): number => answers.shift()?.value ?? 0;
  const core = new Core({
    module: module ?? (readTraceHeader(trace).features === 0 ? "lite" : "full"),
    now: answer,
    random: answer,
    trace: (bytes) => written.push(bytes),
  });
  let calls = 0;
  let expected: TraceEntry[] = [];
  for (const record of readTrace(trace)) {
    expected.push(record);
    const [call] = expected;
    if (record.type !== TraceType.Return || !call) continue;
    if (call.type !== TraceType.Call) throw new RangeError(`the trace is damaged at byte ${call.offset}`);
    answers = expected.filter(({ type }) => type === TraceType.Now || type === TraceType.Random);
    written = [];
    core.call(call.tag, call);
    core.outputs.length = 0;
    const wrong = expected.find(({ offset }, index) => {
      const actual = written[index] ?? trace.subarray(0, TraceHeader.size);
      return Buffer.compare(actual, trace.subarray(offset, offset + actual.length)) !== 0;
    });
    if (wrong) {
      const name = TRACE_TYPE_NAMES[wrong.type as TraceType];
      return { calls, difference: `call ${calls + 1} differs at the ${name} record at byte ${wrong.offset}` };
    }
    calls++;
    expected = [];
  }
  return { calls };
}
