/** Explanations as text: a line for the packet, then its fields, indented. */
import { formatDuration } from "../duration.ts";
import { printable } from "../text.ts";
import { INFINITY, nameOf, OptionCode } from "../wire/index.ts";
import type { Fields } from "./fields.ts";
import type { Explanation, PacketExplanation } from "./packet.ts";

const STEP = "  ";
const LONGEST_INLINE = 100;
/** The codec gives these in seconds, without a unit in their names. */
const IN_SECONDS = /^(t1|t2|preferred|valid|lifetime|informationRefreshTime|solMaxRt|infMaxRt)$/;

/** `since` is the time of the capture's first packet. */
export function renderPacket(explanation: Explanation, since: number | undefined): string {
  const { frame, time, problems } = explanation;
  const when = time === undefined || since === undefined ? "" : ` ${(time - since).toFixed(6)}`;
  const lines = [`#${frame}${when} ${headline(explanation)}`, ...details(explanation, STEP)];
  return [...lines, ...problems.map((problem) => `${STEP}! ${problem}`)].map(printable).join("\n");
}

export function renderFields(fields: object, indent = ""): string[] {
  return Object.entries(fields).flatMap(([key, value]) => renderField(key, value, indent));
}

function headline({ protocol, source, destination, mpl, udp, dhcpv6, icmpv6, note }: PacketExplanation): string {
  const ports = protocol === "udp" && udp && `${udp.sourcePort} > ${udp.destinationPort}, ${udp.payloadLength} bytes`;
  const parts = [
    source && `${source} > ${destination}`,
    mpl && "mpl",
    protocol,
    dhcpv6?.type ?? icmpv6?.type,
    ports,
    note && `(${note})`,
  ];
  return parts.filter(Boolean).join(" ");
}

function details({ group, mpl, dhcpv6, icmpv6, inner }: PacketExplanation, indent: string): string[] {
  const { type: _type, typeNumber: _number, code, ...message }: Fields = dhcpv6 ?? icmpv6 ?? {};
  const { address: _address, transient, ...meaning } = group ?? {};
  const lines = renderFields(
    { group: group && { ...meaning, transient: transient || undefined }, mpl, code: code || undefined, ...message },
    indent,
  );
  return inner ? [...lines, `${indent}${headline(inner)}`, ...details(inner, indent + STEP)] : lines;
}

function renderField(key: string, value: unknown, indent: string): string[] {
  if (value === undefined || (Array.isArray(value) && value.length === 0)) return [];
  const short = inline(key, value);
  if (short !== undefined && (short.length <= LONGEST_INLINE || !isNested(value)))
    return [`${indent}${label(key)}: ${short}`];
  if (Array.isArray(value)) return value.flatMap((item) => renderField(key, item, indent));
  return [`${indent}${label(key)}:`, ...renderFields(value as object, indent + STEP)];
}

function isNested(value: unknown): boolean {
  return Array.isArray(value) ? value.some(isNested) : typeof value === "object" && value !== null;
}

/** A value on one line, if nothing in it is nested. */
function inline(key: string, value: unknown): string | undefined {
  if (!isNested(value))
    return [value]
      .flat()
      .map((item) => scalar(key, item))
      .join(" ");
  if (Array.isArray(value) || Object.values(value as object).some(isNested)) return undefined;
  const set = Object.entries(value as object).filter(([, item]) => item !== undefined && String(item) !== "");
  return set.map(([name, item]) => `${label(name)} ${inline(name, item)}`).join(", ");
}

function label(key: string): string {
  return key.replace(/(Ms|Seconds|Centiseconds)$/, "").replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
}

function scalar(key: string, value: unknown): string {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return key === "message" ? JSON.stringify(value) : String(value);
  if (key === "transactionId") return `0x${value.toString(16).padStart(6, "0")}`;
  if (key === "optionRequest") return nameOf(OptionCode, value) ?? String(value);
  if (IN_SECONDS.test(key)) return formatDuration(value === INFINITY ? Number.POSITIVE_INFINITY : value * 1000);
  const unitMs = key.endsWith("Ms") ? 1 : key.endsWith("Centiseconds") ? 10 : key.endsWith("Seconds") ? 1000 : 0;
  return unitMs === 0 ? String(value) : formatDuration(value * unitMs);
}
