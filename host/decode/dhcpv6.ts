/** A DHCPv6 message as the codec reads it, with option 104 in real units and bytes in hexadecimal. */
import { decodeMplOption, type TrickleParameters } from "../config/mpl-parameters.ts";
import { toHex } from "../text.ts";
import { type AnyMessage, type DraftCodes, inspectMessage, isRelayMessage } from "../wire/index.ts";
import type { Fields } from "./fields.ts";

export function explainDhcp(payload: Uint8Array, codes: DraftCodes, problems: string[]): Fields | undefined {
  const inspected = inspectMessage(payload, codes);
  for (const { reason } of inspected.problems) problems.push(reason);
  return inspected.message && (plain(withMpl(inspected.message, problems)) as Fields);
}

function withMpl(message: AnyMessage, problems: string[]): Fields {
  if (isRelayMessage(message)) return { ...message, message: message.message && withMpl(message.message, problems) };
  const domains = new Set<string>();
  const refuse = (reason: string): number =>
    problems.push(`MPL parameters: ${reason}; clients ignore all of them in this message`);
  const mplParameters = message.mplParameters?.map((body): Fields => {
    try {
      const { domain = "wildcard", timeUnitMs, parameters } = decodeMplOption(body);
      if (domains.has(domain)) refuse(`${domain} has two options`);
      domains.add(domain);
      const { proactive, seed_lifetime: seedLifetimeMs, data, control } = parameters;
      return { domain, timeUnitMs, proactive, seedLifetimeMs, data: inRealUnits(data), control: inRealUnits(control) };
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      refuse(error.message);
      return { invalid: body };
    }
  });
  return { ...message, mplParameters };
}

function inRealUnits({ k, imin, imax_doublings: imaxDoublings, expirations }: TrickleParameters): Fields {
  return { k, iminMs: imin, imaxMs: imin * 2 ** imaxDoublings, imaxDoublings, expirations };
}

function plain(value: unknown): unknown {
  if (value instanceof Uint8Array) return toHex(value);
  if (typeof value === "bigint") return value.toString();
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, item]) => (item === undefined ? [] : [[key, plain(item)]])),
  );
}
