// Changes a valid input by its structure, and mends lengths and checksums around the change, so that it gets deep.
import { crc32 } from "node:zlib";
import { fillChecksum } from "../../host/net/packet.ts";

const EDGES = [0, 0, 1, 2, 3, 4, 6, 7, 8, 15, 16, 17, 63, 64, 65, 127, 128, 129, 254, 255, 255];
const DHCP_CODES = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 13, 14, 18, 19, 20, 23, 24, 25, 26, 32, 39, 56, 67, 82, 83, 104, 138, 139, 140,
  65001, 65002, 65003, 65004,
];
const ND_TYPES = [0, 1, 2, 3, 5, 14, 24, 25, 31];
/** The bytes before the options, in the DHCPv6 options that hold options. */
const DHCP_HEADS = { 3: 12, 4: 4, 5: 24, 25: 12, 26: 25, 138: 12, 139: 18 };
const RELAY_MESSAGE = 9;
/** The same, in neighbour discovery messages. */
const ND_HEADS = { 133: 8, 134: 16, 135: 24, 136: 24 };

const messageHead = (bytes) => (bytes[0] === 12 || bytes[0] === 13 ? 34 : 4);

/** How options are framed, and which codes are worth trying. */
const DHCP = {
  codes: DHCP_CODES,
  header: 4,
  read: (bytes, at) => [bytes.readUInt16BE(at), 4 + bytes.readUInt16BE(at + 2)],
  head: (code, body) => (code === RELAY_MESSAGE ? messageHead(body) : DHCP_HEADS[code]),
  write: (code, body) => [Buffer.of(code >> 8, code, body.length >> 8, body.length), body],
};
const SECTIONS = { ...DHCP, codes: Array.from({ length: 48 }, (_, code) => code), head: () => undefined };
const ND = {
  codes: ND_TYPES,
  header: 2,
  read: (bytes, at) => [bytes[at], Math.max(8, bytes[at + 1] * 8)],
  head: () => undefined,
  write(type, body) {
    const units = Math.ceil((body.length + 2) / 8);
    return [Buffer.of(type, units), Buffer.concat([body], units * 8 - 2)];
  },
};

function parse(framing, bytes, headSize = bytes.length, code = 0) {
  const children = [];
  for (let at = headSize; at + framing.header <= bytes.length; ) {
    const [childCode, size] = framing.read(bytes, at);
    const body = bytes.subarray(at + framing.header, at + size);
    children.push(parse(framing, body, framing.head(childCode, body), childCode));
    at += size;
  }
  return { code, head: bytes.subarray(0, headSize), children };
}

function write(framing, { head, children }) {
  return Buffer.concat([head, ...children.flatMap((child) => framing.write(child.code, write(framing, child)))]);
}

const nodesOf = (node) => [node, ...node.children.flatMap(nodesOf)];
const copyOf = (node) => ({ ...node, children: node.children.map(copyOf) });

export class Mutator {
  constructor(random) {
    this.random = random;
  }

  below(bound) {
    return this.random() % bound;
  }

  pick(list) {
    return list[this.below(list.length)];
  }

  /** A copy with a few bytes changed, or of another length. */
  bytes(original) {
    const choice = original.length === 0 ? 0 : this.below(8);
    if (choice === 0)
      return Buffer.concat([original, Buffer.alloc(this.pick([1, 2, 8, 16, 37, 128, 300]), this.pick(EDGES))]);
    if (choice === 1)
      return Buffer.from(original.subarray(0, this.below(2) ? original.length - 1 : this.below(original.length)));
    if (choice === 2) return Buffer.concat(Array(2 + this.below(8)).fill(original));
    const bytes = Buffer.from(original);
    const at = this.below(bytes.length);
    if (choice === 3) bytes[at] ^= 1 << this.below(8);
    else if (choice === 4) bytes[at] = this.random();
    else if (choice === 5) bytes[at] = this.pick(EDGES);
    else bytes.fill(this.pick([0, 255]), at & ~1, Math.min(bytes.length, (at & ~1) + this.pick([2, 4, 16])));
    return bytes;
  }

  #options(framing, bytes, headSize) {
    const root = parse(framing, bytes, headSize);
    for (let changes = 1 + this.below(3); changes > 0; changes--) {
      const nodes = nodesOf(root);
      const node = this.pick(nodes);
      const siblings = nodes.find(({ children }) => children.includes(node))?.children;
      const choice = siblings ? this.below(10) : 9;
      if (choice === 0) siblings.splice(siblings.indexOf(node), 1);
      else if (choice === 1) node.code = this.pick(framing.codes);
      else if (choice === 2)
        this.pick(nodes).children.push({ ...copyOf(node), code: this.below(2) ? node.code : this.pick(framing.codes) });
      else if (choice === 3) {
        // Many of one option, each a little different: this is what fills tables.
        for (let copies = this.pick([1, 2, 5, 20]); copies > 0; copies--)
          siblings.push({ ...copyOf(node), head: this.bytes(node.head) });
      } else if (choice === 4) {
        node.children.push({
          code: this.pick(framing.codes),
          head: Buffer.of(0, this.below(8), 0, 0).subarray(0, this.below(5)),
          children: [],
        });
      } else node.head = this.bytes(node.head);
    }
    return write(framing, root);
  }

  packet(original) {
    const packet = Buffer.from(original.buffer, original.byteOffset, original.length);
    const choice = this.below(20);
    if (choice === 0) return this.bytes(packet);
    const start = packet[6] === 0 ? 48 + 8 * packet[41] : 40;
    const protocol = packet[6] === 0 ? packet[40] : packet[6];
    const isDhcp = protocol === 17 && packet[start + 2] === 2;
    const headers = packet.subarray(0, isDhcp ? start + 8 : start);
    const body = packet.subarray(headers.length);
    let parts = [headers, this.bytes(body)];
    if (choice < (start > 40 ? 10 : 3))
      parts = [this.bytes(headers), choice % 3 ? body : body.subarray(0, this.below(8))];
    else if (choice > 5 && isDhcp) parts = [headers, this.#options(DHCP, body, messageHead(body))];
    else if (choice > 5 && protocol === 58 && ND_HEADS[body[0]])
      parts = [headers, this.#options(ND, body, ND_HEADS[body[0]])];
    const mutant = Buffer.concat(parts).subarray(0, 1600);
    if (mutant.length >= 40) mutant.writeUInt16BE(mutant.length - 40, 4);
    if (protocol === 17 && mutant.length >= start + 8) mutant.writeUInt16BE(mutant.length - start, start + 4);
    return fillChecksum(mutant);
  }

  /** A configuration or saved state. */
  stored(original) {
    if (this.below(10) === 0) return this.bytes(original);
    const mutant = Buffer.concat([
      original.subarray(0, 12),
      this.#options(SECTIONS, Buffer.from(original.subarray(12)), 0),
    ]).subarray(0, 1600);
    mutant.writeUInt16LE(mutant.length, 10);
    mutant.writeUInt32LE(crc32(mutant.subarray(4)));
    return mutant;
  }
}
