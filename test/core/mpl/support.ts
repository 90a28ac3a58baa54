/** MPL packets written and read by hand from RFC 7731 §6, and small meshes of real nodes. */
import { VirtualClock } from "../../../host/core/clock.ts";
import { chance, seededRandom } from "../../../host/core/random.ts";
import { buildIcmp, buildPacket, buildUdp, parsePacket } from "../../../host/net/packet.ts";
import { toHex } from "../../../host/text.ts";
import { Bench } from "../../support/bench.ts";

export const DOMAIN = "ff03::fc";
export const SEED = "2001:db8::5eed";
export const PORT = 4000;
export const NO_CONTROL = { control: { expirations: 0 } };

const NO_DHCP = { dhcp: { mode: "off" } };
const ID_SIZES = [0, 2, 8, 16];

export const hex = (text) => Uint8Array.from(Buffer.from(text.replaceAll(" ", ""), "hex"));

export function udp(text, destination = DOMAIN, more = {}) {
  const ports = { sourcePort: PORT, destinationPort: PORT };
  return buildUdp({ source: SEED, destination, ...ports, payload: Buffer.from(text), ...more });
}

/** A data message. `id` is hexadecimal; `inner` is a whole packet to tunnel; `flags` are M and V. */
export function data(
  sequence,
  { id = "0001", text = `m${sequence}`, domain = DOMAIN, flags = 0, inner, ...more } = {},
) {
  const seedId = hex(id);
  const option = [0x6d, 2 + seedId.length, (ID_SIZES.indexOf(seedId.length) << 6) | flags, sequence, ...seedId];
  if (seedId.length !== 2) option.push(1, 0);
  const header = [inner ? 41 : 17, (option.length + 2) / 8 - 1, ...option];
  const body = inner ?? udp(text, domain, more).subarray(40);
  return buildPacket({ source: SEED, destination: domain, ...more }, 0, Uint8Array.of(...header, ...body));
}

/** A control message with a Seed Info for each `{ id, min, has }`. */
export function control(seeds = [], endpoints = {}) {
  const infos = seeds.flatMap(({ id = "0001", min, has = [] }) => {
    const offsets = has.map((sequence) => (sequence - min) & 0xff);
    const bitmap = new Uint8Array((Math.max(-1, ...offsets) >> 3) + 1);
    for (const offset of offsets) bitmap[offset >> 3] |= 0x80 >> (offset % 8);
    return [min, (bitmap.length << 2) | ID_SIZES.indexOf(id.length / 2), ...hex(id), ...bitmap];
  });
  return buildIcmp(
    { source: "fe80::99", destination: "ff02::fc", ...endpoints },
    Uint8Array.of(159, 0, 0, 0, ...infos),
  );
}

/** The data messages that a link has sent since its log was last read. */
export function sentData(link, log = link.sent()) {
  return log.flatMap(({ at, packet }) => {
    const parsed = parsePacket(packet);
    if (parsed?.hopByHop?.[0] !== 0x6d) return [];
    const [, , flags, sequence] = parsed.hopByHop;
    const id = toHex(parsed.hopByHop.subarray(4, 4 + ID_SIZES[flags >> 6]));
    return [{ ...parsed, at, packet, sequence, id, isLargest: (flags & 0x20) !== 0 }];
  });
}

export function sentControl(link, log = link.sent()) {
  return log.flatMap(({ at, packet }) => {
    const parsed = parsePacket(packet);
    if (parsed?.protocol !== 58 || parsed.payload[0] !== 159) return [];
    const seeds = [];
    for (let rest = parsed.payload.subarray(4); rest.length > 0; ) {
      const [min, sizes] = rest;
      const bitmapAt = 2 + ID_SIZES[sizes & 3];
      const offsets = range(8 * (sizes >> 2)).filter((bit) => rest[bitmapAt + (bit >> 3)] & (0x80 >> (bit % 8)));
      seeds.push({ id: toHex(rest.subarray(2, bitmapAt)), min, has: offsets.map((offset) => (min + offset) & 0xff) });
      rest = rest.subarray(bitmapAt + (sizes >> 2));
    }
    return [{ ...parsed, at, packet, seeds }];
  });
}

export const range = (count, from = 0) => Array.from({ length: count }, (_, index) => from + index);

export const texts = (node) => node.named("deliver").map(({ payload }) => Buffer.from(payload).toString());
export const drops = (node) => node.named("drop").map(({ reason }) => reason);
export const notices = (node) => node.named("notice").map(({ notice }) => notice);
export const say = (node, payload, more = {}) => node.gateway.multicast({ port: PORT, payload, ...more });

/** A node whose first control messages are over. */
export function idleNode(mpl = {}, { links = ["mesh"], config, ...options } = {}) {
  const node = new Bench({ links, config: { mpl, ...NO_DHCP, ...config }, ...options }).start();
  node.clock.advance("10min");
  for (const link of Object.values(node.links)) link.sent();
  return node;
}

/** Nodes with one link each, where `reaches(a, b)` says by number who hears whom: by default, in a line. */
export function mesh(count, { mpl = {}, loss = 0, seed = 1, reaches = (a, b) => Math.abs(a - b) === 1 } = {}) {
  const clock = new VirtualClock();
  const random = seededRandom(seed);
  const nodes = range(count).map(
    (index) =>
      new Bench({ links: ["mesh"], id: index + 1, seed: seed * 1000 + index, clock, config: { mpl, ...NO_DHCP } }),
  );
  const network = { clock, nodes, isCut: (_a, _b) => false };
  for (const [a, node] of nodes.entries()) {
    const neighbours = range(count).filter((b) => a !== b && reaches(a, b));
    node.links.mesh.peers.push((packet) => {
      for (const b of neighbours) if (!network.isCut(a, b) && !chance(random, loss)) nodes[b].links.mesh.inject(packet);
    });
  }
  for (const node of nodes) node.start();
  clock.advance("10min");
  for (const node of nodes) node.links.mesh.sent();
  return network;
}
