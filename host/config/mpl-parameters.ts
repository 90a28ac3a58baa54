/** One set of the ten MPL parameters (RFC 7731 §5.4): as TOML, in real units, and as DHCPv6 option 104 (RFC 7774). */
import { z } from "zod";
import { formatDuration } from "../duration.ts";
import { addressBytes, isMulticast, readAddress } from "../net/address.ts";
import { viewOf } from "../net/packet.ts";
import { duration, integer } from "./values.ts";

export interface TrickleParameters {
  /** The redundancy constant. 0 turns suppression off. */
  readonly k: number;
  /** Milliseconds. */
  readonly imin: number;
  readonly imax_doublings: number;
  readonly expirations: number;
}

export interface MplParameters {
  readonly proactive: boolean;
  /** Milliseconds. */
  readonly seed_lifetime: number;
  readonly data: TrickleParameters;
  readonly control: TrickleParameters;
}

/** The body of option 104. Without a domain it is the wildcard. */
export interface MplOption {
  readonly domain: string | undefined;
  readonly timeUnitMs: number;
  readonly parameters: MplParameters;
}

export const ALL_MPL_FORWARDERS = "ff03::fc";
export const DEFAULT_LINK_LATENCY_MS = 10;
export const LEAST_IMIN_MS = 10;

const LATENCIES_PER_IMIN = 10;
const DEFAULT_SEED_LIFETIME_MS = 30 * 60_000;
const DEFAULT_CONTROL_IMAX_MS = 5 * 60_000;
/** In option 104 all-zero and all-one are reserved. */
const MOST_U8 = 0xfe;
const MOST_U16 = 0xfffe;
const LONGEST_TIME_MS = MOST_U8 * MOST_U16;
const WILDCARD_BYTES = 16;
const SPECIFIC_BYTES = 32;
const PROACTIVE_BIT = 0x80;
const TIMER_OFFSETS = { data: 4, control: 10 } as const;
const TIMERS = ["data", "control"] as const;

function trickleSchema(leastExpirations: number) {
  return z.strictObject({
    k: integer(0, 0xff).optional(),
    imin: duration({ min: LEAST_IMIN_MS, max: LONGEST_TIME_MS }).optional(),
    imax_doublings: integer(0, MOST_U8).optional(),
    expirations: integer(leastExpirations, MOST_U16).optional(),
  });
}

/** Every key may be left out: `resolveMplParameters` fills it in. `.extend()` it to add keys. */
export const mplParametersSchema = z.strictObject({
  proactive: z.boolean().optional(),
  seed_lifetime: duration({ min: 1000, max: LONGEST_TIME_MS }).optional(),
  data: trickleSchema(1).optional(),
  control: trickleSchema(0).optional(),
});

export type MplSettings = z.output<typeof mplParametersSchema>;

/** The defaults of RFC 7731 §5.4 for a link with this latency. */
export function defaultMplParameters(latencyMs = DEFAULT_LINK_LATENCY_MS): MplParameters {
  const imin = Math.max(LEAST_IMIN_MS, Math.round(LATENCIES_PER_IMIN * latencyMs));
  const controlDoublings = Math.max(1, Math.floor(Math.log2(DEFAULT_CONTROL_IMAX_MS / imin)));
  return {
    proactive: true,
    seed_lifetime: DEFAULT_SEED_LIFETIME_MS,
    data: { k: 1, imin, imax_doublings: 0, expirations: 3 },
    control: { k: 1, imin, imax_doublings: controlDoublings, expirations: 10 },
  };
}

export function resolveMplParameters(settings: MplSettings, base = defaultMplParameters()): MplParameters {
  const timer = (name: (typeof TIMERS)[number]): TrickleParameters => ({
    k: settings[name]?.k ?? base[name].k,
    imin: settings[name]?.imin ?? base[name].imin,
    imax_doublings: settings[name]?.imax_doublings ?? base[name].imax_doublings,
    expirations: settings[name]?.expirations ?? base[name].expirations,
  });
  return {
    proactive: settings.proactive ?? base.proactive,
    seed_lifetime: settings.seed_lifetime ?? base.seed_lifetime,
    data: timer("data"),
    control: timer("control"),
  };
}

/** For `.superRefine()` on a set that a server will send: option 104 cannot carry every set that a node can run. */
export function checkMplOption(settings: MplSettings, context: z.RefinementCtx): void {
  for (const problem of optionProblems(resolveForOption(settings))) context.addIssue({ code: "custom", ...problem });
}

/**
 * The body of option 104. The seed lifetime is rounded up to the time unit; all else is exact. Throws a RangeError
 * for a set that `checkMplOption` refuses.
 */
export function encodeMplOption(settings: MplSettings, domain?: string): Uint8Array {
  const parameters = resolveForOption(settings);
  const [problem] = optionProblems(parameters);
  if (problem) throw new RangeError(`${problem.path.join(".")} ${problem.message}`);
  const unit = timeUnit(parameters);
  const body = new Uint8Array(domain === undefined ? WILDCARD_BYTES : SPECIFIC_BYTES);
  const view = viewOf(body);
  body.set([parameters.proactive ? PROACTIVE_BIT : 0, unit]);
  view.setUint16(2, Math.ceil(parameters.seed_lifetime / unit));
  for (const name of TIMERS) {
    const { k, imin, imax_doublings, expirations } = parameters[name];
    const at = TIMER_OFFSETS[name];
    view.setUint8(at, k);
    view.setUint16(at + 1, imin / unit);
    view.setUint8(at + 3, imax_doublings);
    view.setUint16(at + 4, expirations);
  }
  if (domain !== undefined) body.set(addressBytes(domain), WILDCARD_BYTES);
  return body;
}

/** Throws a RangeError that says why, if the body is one that a client must ignore. */
export function decodeMplOption(body: Uint8Array): MplOption {
  if (body.length !== WILDCARD_BYTES && body.length !== SPECIFIC_BYTES) {
    throw new RangeError(`the length is ${body.length}, not ${WILDCARD_BYTES} or ${SPECIFIC_BYTES}`);
  }
  const view = viewOf(body);
  const unreserved = (field: string, value: number, most: number): number => {
    if (value === 0 || value > most) throw new RangeError(`${field} is ${value}, which is reserved`);
    return value;
  };
  const timeUnitMs = unreserved("TUNIT", view.getUint8(1), MOST_U8);
  const timer = (prefix: string, at: number): TrickleParameters => ({
    k: view.getUint8(at),
    imin: unreserved(`${prefix}_IMIN`, view.getUint16(at + 1), MOST_U16) * timeUnitMs,
    imax_doublings: unreserved(`${prefix}_IMAX`, view.getUint8(at + 3), MOST_U8),
    expirations: unreserved(`${prefix}_T_EXP`, view.getUint16(at + 4), MOST_U16),
  });
  const parameters = {
    proactive: (view.getUint8(0) & PROACTIVE_BIT) !== 0,
    seed_lifetime: unreserved("SE_LIFETIME", view.getUint16(2), MOST_U16) * timeUnitMs,
    data: timer("DM", TIMER_OFFSETS.data),
    control: timer("C", TIMER_OFFSETS.control),
  };
  const domain = body.length === SPECIFIC_BYTES ? readAddress(body, WILDCARD_BYTES) : undefined;
  if (domain !== undefined && !isMulticast(domain)) throw new RangeError(`the domain ${domain} is not multicast`);
  return { domain, timeUnitMs, parameters };
}

/** RFC 7731's default of no doubling for data messages is a reserved value in the option, so there it is one. */
function resolveForOption(settings: MplSettings): MplParameters {
  const base = defaultMplParameters();
  return resolveMplParameters(settings, { ...base, data: { ...base.data, imax_doublings: 1 } });
}

/** The largest unit that divides both IMINs, which leaves the most room for the seed lifetime. */
function timeUnit({ data, control }: MplParameters): number {
  let unit = MOST_U8;
  while (unit > 1 && (data.imin % unit !== 0 || control.imin % unit !== 0)) unit--;
  return unit;
}

function optionProblems(parameters: MplParameters): { path: string[]; message: string }[] {
  const unit = timeUnit(parameters);
  const tooLong = (path: string[], ms: number) => {
    const limit = `in steps of ${unit}ms option 104 reaches only ${formatDuration(unit * MOST_U16)}`;
    const message = `is ${formatDuration(ms)}, but ${limit}; shorten it, or make both imin multiples of a larger step`;
    return ms > unit * MOST_U16 ? [{ path, message }] : [];
  };
  const reserved = (path: string[], value: number) =>
    value === 0 ? [{ path, message: "is 0, which option 104 reserves; the least allowed is 1" }] : [];
  return [
    ...tooLong(["seed_lifetime"], parameters.seed_lifetime),
    ...TIMERS.flatMap((name) => [
      ...tooLong([name, "imin"], parameters[name].imin),
      ...reserved([name, "imax_doublings"], parameters[name].imax_doublings),
      ...reserved([name, "expirations"], parameters[name].expirations),
    ]),
  ];
}
