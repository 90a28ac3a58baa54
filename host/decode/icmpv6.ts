import { isLinkLocal } from "../net/address.ts";
import type { Packet } from "../net/packet.ts";
import { Reader, WireError } from "../wire/cursor.ts";
import * as discovery from "./discovery.ts";
import type { Fields, MessageDecoder } from "./fields.ts";
import * as listeners from "./listeners.ts";
import { mplControl } from "./mpl.ts";

interface Kind {
  readonly name: string;
  readonly decode?: MessageDecoder;
  /** What a receiver demands of the packet. */
  readonly hopLimit?: number;
  readonly fromLinkLocal?: true;
}

const MPL_CONTROL = 159;

const KINDS: Readonly<Record<number, Kind>> = {
  1: { name: "destination-unreachable" },
  2: { name: "packet-too-big", decode: (reader) => ({ mtu: reader.u32() }) },
  3: { name: "time-exceeded" },
  4: { name: "parameter-problem" },
  128: { name: "echo-request" },
  129: { name: "echo-reply" },
  130: { name: "listener-query", decode: listeners.listenerQuery, hopLimit: 1, fromLinkLocal: true },
  131: { name: "listener-report", decode: listeners.listenerChange, hopLimit: 1 },
  132: { name: "listener-done", decode: listeners.listenerChange, hopLimit: 1 },
  133: { name: "router-solicitation", decode: discovery.routerSolicitation, hopLimit: 255 },
  134: { name: "router-advertisement", decode: discovery.routerAdvertisement, hopLimit: 255, fromLinkLocal: true },
  135: { name: "neighbour-solicitation", decode: discovery.neighbourSolicitation, hopLimit: 255 },
  136: { name: "neighbour-advertisement", decode: discovery.neighbourAdvertisement, hopLimit: 255 },
  137: { name: "redirect", decode: discovery.redirect, hopLimit: 255, fromLinkLocal: true },
  143: { name: "listener-report", decode: listeners.listenerReport, hopLimit: 1 },
  [MPL_CONTROL]: { name: "mpl-control", hopLimit: 255 },
};

export function explainIcmp(packet: Packet, problems: string[]): Fields & { type: string } {
  const reader = new Reader(packet.payload);
  const [number, code] = [reader.u8(), reader.u8(), reader.u16()];
  const { name, decode, hopLimit, fromLinkLocal } = KINDS[number] ?? { name: "unknown" };
  if (hopLimit !== undefined && packet.hopLimit !== hopLimit) {
    problems.push(`the hop limit is ${packet.hopLimit}, and a ${name} needs ${hopLimit}`);
  }
  if (hopLimit === 255 && code !== 0) problems.push(`the code is ${code}, and a ${name} needs 0`);
  if (fromLinkLocal && !isLinkLocal(packet.source)) problems.push(`a ${name} must come from a link-local address`);
  const head = { type: name, typeNumber: number, code };
  try {
    return { ...head, ...(number === MPL_CONTROL ? mplControl(packet.source) : decode)?.(reader, problems) };
  } catch (error) {
    if (!(error instanceof WireError)) throw error;
    problems.push(`${name}: ${error.message}`);
    return head;
  }
}
