/** MLD messages written by hand from RFC 3810 §5, and a gateway with one group. */
import { addressBytes } from "../../../host/net/address.ts";
import { buildPacket, fillChecksum, parsePacket, parseUdp } from "../../../host/net/packet.ts";
import { data, hex, idleNode, udp } from "../mpl/support.ts";

export const GROUP = "ff05::1234";
export const ROUTER_ALERT = "3a 00 0502 0000 0100";

const RECORD_TYPES = ["", "is-in", "is-ex", "to-in", "to-ex", "allow", "block"];

export function mld(message, { header = ROUTER_ALERT, ...endpoints } = {}) {
  const defaults = { source: "fe80::ffff:0:0:1", destination: "ff02::16", hopLimit: 1 };
  return fillChecksum(buildPacket({ ...defaults, ...endpoints }, 0, Uint8Array.of(...hex(header), ...message)));
}

export function record(type, sources = [], group = GROUP) {
  const addresses = [group, ...sources].flatMap((address) => [...addressBytes(address)]);
  return [RECORD_TYPES.indexOf(type), 0, 0, sources.length, ...addresses];
}

export const report = (records, more = {}) => mld([143, 0, 0, 0, 0, 0, 0, records.length, ...records.flat()], more);

export const versionOne = (type, more = {}) => mld([type, 0, 0, 0, 0, 0, 0, 0, ...addressBytes(GROUP)], more);

export function gateway(group = {}, { links = ["wan", "mesh", "lan"], border, mpl, ...options } = {}) {
  return idleNode(mpl, {
    links,
    config: { border: { groups: [{ address: GROUP, ...group }], ...border } },
    ...options,
  });
}

let sequence = 0;

/** A new message from a mesh node, with a datagram for the group in it. */
export const fromMesh = (text, more = {}, group = GROUP) => data(sequence++ & 0xff, { inner: udp(text, group, more) });

/** The datagrams for groups beyond link scope that a link has sent since its log was last read. */
export function carried(link) {
  const datagrams = link.sent().flatMap(({ packet }) => parseUdp(packet) ?? []);
  return datagrams.filter(({ destination }) => /^ff.[3-f]:/.test(destination));
}

export const carriedTexts = (link) => carried(link).map(({ payload }) => Buffer.from(payload).toString());

export const queries = (link) => link.sent().filter(({ packet }) => parsePacket(packet)?.payload[0] === 130);
