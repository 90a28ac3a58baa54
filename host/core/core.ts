import { Call, type EventKind, INTERFACE_VERSION, MAX_PACKET, type Result, TraceType } from "../generated/boundary.ts";
import { checksum } from "../net/packet.ts";
import { timeFromModule } from "./codec.ts";
import { loadModule, type Variant } from "./module.ts";
import type { Random } from "./random.ts";
import { type TraceSink, TraceWriter } from "./trace.ts";

export interface CoreOptions {
  readonly module?: Variant | WebAssembly.Module;
  readonly now: () => number;
  readonly random: Random;
  /** Gets the bytes of a trace of this instance, piece by piece. */
  readonly trace?: TraceSink;
}

export interface CoreEvent {
  readonly kind: EventKind;
  readonly link: number;
  readonly value: number;
  readonly data: Uint8Array;
}

export type Output = CoreEvent | { readonly kind: "send"; readonly link: number; readonly data: Uint8Array };

interface Exports {
  readonly memory: WebAssembly.Memory;
  version(): number;
  features(): number;
  input(): number;
  configure(length: number): Result;
  restore(length: number, downtimeS: number): Result;
  start(secondsSince2000: number): void;
  linkUp(link: number): void;
  linkDown(link: number): void;
  receive(link: number, length: number): void;
  multicast(length: number): void;
  timeout(): void;
  stop(release: number): void;
}

export interface CallArguments {
  readonly link?: number;
  readonly value?: number;
  readonly data?: Uint8Array;
}

const NO_BYTES = new Uint8Array();

/** Lets a test suite trace every instance, however deep in other code it is made. */
export const instrumentation: { trace?: () => TraceSink } = {};

/**
 * One instance of the module. It owns no timer and no link. What the module puts out waits in `outputs` until its call
 * has returned, so that nothing can enter the module while it runs.
 */
export class Core {
  /** In order. The caller empties it. */
  readonly outputs: Output[] = [];
  /** When the module wants `Call.Timeout`. */
  deadline = Number.POSITIVE_INFINITY;
  readonly features: number;
  readonly memory: Uint8Array;
  readonly instance: WebAssembly.Instance;
  readonly #exports: Exports;
  readonly #input: number;
  readonly #trace: TraceWriter | undefined;

  constructor(options: CoreOptions) {
    const { module = "full" } = options;
    const compiled = module === "full" || module === "lite" ? loadModule(module as Variant) : module;
    this.instance = new WebAssembly.Instance(compiled, { host: this.#imports(options) });
    this.#exports = this.instance.exports as unknown as Exports;
    const version = this.#exports.version();
    if (version !== INTERFACE_VERSION) {
      throw new Error(`the module has interface version ${version}; this host needs ${INTERFACE_VERSION}`);
    }
    this.features = this.#exports.features();
    this.memory = new Uint8Array(this.#exports.memory.buffer);
    this.#input = this.#exports.input();
    const sink = options.trace ?? instrumentation.trace?.();
    this.#trace = sink && new TraceWriter(sink, this.features);
  }

  call(call: Call, { link = 0, value = 0, data = NO_BYTES }: CallArguments = {}): Result {
    // The module refuses an oversized input by its length alone.
    const length = Math.min(data.length, MAX_PACKET + 1);
    this.memory.set(length > MAX_PACKET ? data.subarray(0, MAX_PACKET) : data, this.#input);
    this.#trace?.record(TraceType.Call, call, link, value, data.subarray(0, length));
    const result = this.#invoke(call, link, value, length) ?? 0;
    this.#trace?.record(TraceType.Return, 0, 0, result);
    return result;
  }

  #invoke(call: Call, link: number, value: number, length: number): Result | undefined {
    const exports = this.#exports;
    if (call === Call.Receive) exports.receive(link, length);
    else if (call === Call.Timeout) exports.timeout();
    else if (call === Call.Multicast) exports.multicast(length);
    else if (call === Call.LinkUp) exports.linkUp(link);
    else if (call === Call.LinkDown) exports.linkDown(link);
    else if (call === Call.Start) exports.start(value);
    else if (call === Call.Stop) exports.stop(value);
    else if (call === Call.Configure) return exports.configure(length);
    else if (call === Call.Restore) return exports.restore(length, value);
    else throw new RangeError(`the module has no call ${call}`);
    return undefined;
  }

  #imports(options: CoreOptions): WebAssembly.ModuleImports {
    const answer = (type: TraceType, value: number): number => {
      this.#trace?.record(type, 0, 0, value);
      return value;
    };
    return {
      now: (): bigint => BigInt(answer(TraceType.Now, Math.floor(options.now()))),
      random: (): number => answer(TraceType.Random, options.random() >>> 0),
      checksum: (start: number, length: number): number => checksum(this.memory, start, start + length),
      setTimer: (deadline: bigint): void => {
        this.deadline = answer(TraceType.Timer, timeFromModule(deadline));
      },
      send: (link: number, start: number, length: number): void => {
        const data = this.memory.slice(start, start + length);
        this.#trace?.record(TraceType.Send, 0, link, 0, data);
        this.outputs.push({ kind: "send", link, data });
      },
      event: (kind: EventKind, link: number, signed: number, start: number, length: number): void => {
        const data = length === 0 ? NO_BYTES : this.memory.slice(start, start + length);
        const value = signed >>> 0;
        this.#trace?.record(TraceType.Event, kind, link, value, data);
        this.outputs.push({ kind, link, value, data });
      },
    };
  }
}
