/** The module's events, other than those about entries, as the host's users see them. */
import type { CoreEvent } from "../core/core.ts";
import {
  CLIENT_STATE_NAMES,
  type ClientState,
  ClientStatus,
  DOMAIN_STATE_NAMES,
  type DomainState,
  DomainStatus,
  DROP_NAMES,
  type Drop,
  EventKind,
  FILTER_MODE_NAMES,
  type FilterMode,
  LinkParameters,
  NOTICE_NAMES,
  Notice,
  PARAMETER_SOURCE_NAMES,
  type ParameterSource,
} from "../generated/boundary.ts";
import { readAddress } from "../net/address.ts";
import { readMac } from "../net/mac.ts";
import { decodeNames } from "../net/name.ts";
import { parseUdp } from "../net/packet.ts";
import { printable, toHex } from "../text.ts";
import { readRawOption } from "../wire/container.ts";
import { ADDRESS_BYTES, Reader } from "../wire/cursor.ts";
import { INFINITY, inspectMessage, isRelayMessage, MESSAGE_TYPES, OptionCode } from "../wire/index.ts";
import { secondsUntil } from "./entries.ts";
import type { Delivery, GatewayEvent, OptionsInfo } from "./events.ts";

/** `link` is undefined for what came from no link, such as a datagram from an application. */
export function translate(
  { kind, value, data }: CoreEvent,
  link: string | undefined,
  now: number,
): GatewayEvent | undefined {
  switch (kind) {
    case EventKind.Drop:
      return { event: "drop", link, reason: DROP_NAMES[value as Drop] };
    case EventKind.Deliver:
      return { event: "deliver", ...describeDelivery(data) };
    case EventKind.Notice:
      return { event: "notice", link, notice: NOTICE_NAMES[value as Notice], ...describeDetail(value, data) };
    case EventKind.Domain: {
      const status = DomainStatus.decode(data);
      const source = PARAMETER_SOURCE_NAMES[status.source as ParameterSource];
      return {
        event: "domain",
        state: DOMAIN_STATE_NAMES[value as DomainState],
        ...status,
        source,
        proactive: status.proactive !== 0,
      };
    }
    case EventKind.Stopped:
      return { event: "stopped" };
    default:
      return link === undefined ? undefined : translateOnLink(kind, value, data, link, now);
  }
}

function translateOnLink(
  kind: EventKind,
  value: number,
  data: Uint8Array,
  link: string,
  now: number,
): GatewayEvent | undefined {
  switch (kind) {
    case EventKind.Join:
      return { event: "join", link, group: readAddress(data) };
    case EventKind.Leave:
      return { event: "leave", link, group: readAddress(data) };
    case EventKind.GroupFilter: {
      const sources = Array.from({ length: data.length / ADDRESS_BYTES - 1 }, (_, index) =>
        readAddress(data, (index + 1) * ADDRESS_BYTES),
      );
      return { event: "filter", link, group: readAddress(data), mode: FILTER_MODE_NAMES[value as FilterMode], sources };
    }
    case EventKind.Mac:
      return { event: "mac", link, mac: readMac(data) };
    case EventKind.Client: {
      const { renewAt, rebindAt } = ClientStatus.decode(data);
      const state = CLIENT_STATE_NAMES[value as ClientState];
      return {
        event: "client",
        link,
        state,
        renewSeconds: secondsUntil(renewAt, now),
        rebindSeconds: secondsUntil(rebindAt, now),
      };
    }
    case EventKind.Reply:
      return { event: "options", link, ...describeOptions(data) };
    case EventKind.Suffix:
      return { event: "suffix", link, suffix: decodeNames(data)?.[0] };
    case EventKind.SearchList:
      return {
        event: "search",
        link,
        domains: decodeNames(data) ?? [],
        validSeconds: value === INFINITY ? Infinity : value,
      };
    case EventKind.LinkParameters:
      return { event: "link-parameters", link, ...LinkParameters.decode(data) };
    default:
      return undefined;
  }
}

function describeDelivery(packet: Uint8Array): Delivery {
  const datagram = parseUdp(packet);
  if (!datagram) return { source: readAddress(packet, 8), destination: readAddress(packet, 24), packet };
  const { source, destination, sourcePort, destinationPort, payload } = datagram;
  return { source, destination, sourcePort, destinationPort, payload, packet };
}

/** A notice whose name ends in "Status" carries a status code and the server's text; others an address or an option code. */
function describeDetail(notice: Notice, data: Uint8Array): { detail?: string } {
  if (data.length === 0) return {};
  const code = ((data[0] ?? 0) << 8) | (data[1] ?? 0);
  if (Notice[notice].endsWith("Status"))
    return { detail: `code ${code}: ${printable(Buffer.from(data.subarray(2)).toString("utf8"))}` };
  return {
    detail: data.length === ADDRESS_BYTES ? readAddress(data) : data.length === 2 ? `option ${code}` : toHex(data),
  };
}

const NOT_HANDED_UP: ReadonlySet<number> = new Set([
  OptionCode.clientId,
  OptionCode.serverId,
  OptionCode.iaNa,
  OptionCode.iaTa,
  OptionCode.iaPd,
  OptionCode.iaLl,
  OptionCode.authentication,
]);

function describeOptions(options: Uint8Array): OptionsInfo {
  const reader = new Reader(options);
  const raw = reader
    .list(() => readRawOption(reader))
    .filter(({ code }) => !NOT_HANDED_UP.has(code))
    .map(({ code, data }) => ({ code, data: toHex(data) }));
  const { message } = inspectMessage(Buffer.concat([Uint8Array.of(MESSAGE_TYPES.reply, 0, 0, 0), options]));
  const reply = message && !isRelayMessage(message) ? message : undefined;
  const ntp = (reply?.ntpServers ?? [])
    .flat()
    .flatMap((source) => ("code" in source ? [] : Object.values<string>(source)));
  return { serverId: reply?.serverId, search: reply?.searchList ?? [], ntp, fqdn: reply?.fqdn?.name, raw };
}
