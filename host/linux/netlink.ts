/** Routing netlink: see rtnetlink(7). The kernel answers a request before `send` returns, so all of it is synchronous. */
import { Descriptor, SOCK_RAW, SystemError, uint32 } from "./descriptor.ts";

const AF_NETLINK = 16;
const SOL_NETLINK = 270;
const NETLINK_CAP_ACK = 10;
const NETLINK_EXT_ACK = 11;
const NLMSG_ERROR = 2;
const NLMSG_DONE = 3;
const NLMSGERR_ATTR_MSG = 1;
const NLM_F_REQUEST = 0x1;
const NLM_F_ACK = 0x4;
const NLM_F_DUMP = 0x300;
export const NLM_F_REPLACE = 0x100;
export const NLM_F_EXCL = 0x200;
export const NLM_F_CREATE = 0x400;
const HEADER = 16;
const ATTRIBUTE_HEADER = 4;
const ATTRIBUTE_TYPE_MASK = 0x3fff;
const BUFFER_BYTES = 1 << 16;

/** The message type that makes each kind of object. The next two delete and get it. */
export enum Family {
  Link = 16,
  Address = 20,
  Route = 24,
  Neighbour = 28,
  Rule = 32,
}
export const DELETE = 1;
const GET = 2;

export interface Message {
  readonly type: number;
  readonly body: Buffer;
}

/** By type. Undefined ones are left out. */
export type Attributes = Readonly<Record<number, Uint8Array | undefined>>;

function aligned(length: number): number {
  return (length + 3) & ~3;
}

export function encodeBody(fixed: Uint8Array, attributes: Attributes = {}): Buffer {
  const parts = Object.entries(attributes).flatMap(([type, value]) => {
    if (!value) return [];
    const header = uint32((ATTRIBUTE_HEADER + value.length) | (Number(type) << 16));
    return [header, value, Buffer.alloc(aligned(value.length) - value.length)];
  });
  return Buffer.concat([fixed, ...parts]);
}

export function decodeAttributes(body: Buffer, fixedLength: number): Map<number, Buffer> {
  const attributes = new Map<number, Buffer>();
  for (let at = fixedLength; at + ATTRIBUTE_HEADER <= body.length; ) {
    const length = Math.max(body.readUInt16LE(at), ATTRIBUTE_HEADER);
    attributes.set(body.readUInt16LE(at + 2) & ATTRIBUTE_TYPE_MASK, body.subarray(at + ATTRIBUTE_HEADER, at + length));
    at += aligned(length);
  }
  return attributes;
}

function* messagesIn(datagram: Buffer): Generator<Message> {
  for (let at = 0; at + HEADER <= datagram.length; ) {
    const length = Math.max(datagram.readUInt32LE(at), HEADER);
    yield { type: datagram.readUInt16LE(at + 4), body: Buffer.from(datagram.subarray(at + HEADER, at + length)) };
    at += aligned(length);
  }
}

export class Netlink {
  readonly #buffer = Buffer.alloc(BUFFER_BYTES);
  readonly #socket = Descriptor.socket(AF_NETLINK, SOCK_RAW).setUp((socket) => {
    socket.setOption(SOL_NETLINK, NETLINK_CAP_ACK, uint32(1));
    socket.setOption(SOL_NETLINK, NETLINK_EXT_ACK, uint32(1));
  });

  set(family: Family, body: Buffer, flags = 0): void {
    this.#request(family, NLM_F_ACK | flags, body);
  }

  delete(family: Family, body: Buffer): void {
    this.#request(family + DELETE, NLM_F_ACK, body);
  }

  list(family: Family, fixed: Buffer): Buffer[] {
    return this.#request(family + GET, NLM_F_DUMP, fixed);
  }

  close(): void {
    this.#socket.close();
  }

  #request(type: number, flags: number, body: Buffer): Buffer[] {
    const header = uint32(HEADER + body.length, type | ((flags | NLM_F_REQUEST) << 16), 0, 0);
    if (!this.#socket.send(Buffer.concat([header, body]))) throw new Error("the kernel refused a netlink request");
    const answers: Buffer[] = [];
    for (let datagram = this.#socket.receive(this.#buffer); datagram; datagram = this.#socket.receive(this.#buffer)) {
      for (const message of messagesIn(datagram)) {
        if (message.type !== NLMSG_ERROR && message.type !== NLMSG_DONE) {
          answers.push(message.body);
          continue;
        }
        const errno = -message.body.readInt32LE(0);
        if (errno === 0) return answers;
        const detail = decodeAttributes(message.body, 4 + HEADER).get(NLMSGERR_ATTR_MSG);
        throw new SystemError(errno, detail?.subarray(0, -1).toString());
      }
    }
    throw new Error("the kernel left a netlink request unanswered");
  }
}

export enum Announcements {
  Links = 0x1,
  Neighbours = 0x4,
  Addresses = 0x100,
  Routes = 0x400,
  Rules = 0x40000,
}

/** Hears of changes. `onChange` gets undefined when the kernel had more to tell than fitted, so anything may have changed. */
export function subscribe(announcements: number, onChange: (message: Message | undefined) => void): Descriptor {
  return Descriptor.socket(AF_NETLINK, SOCK_RAW).setUp((socket) => {
    socket.bind(uint32(AF_NETLINK, 0, announcements));
    const onDatagram = (datagram: Buffer): void => {
      for (const message of messagesIn(datagram)) onChange(message);
    };
    socket.listen(Buffer.alloc(BUFFER_BYTES), onDatagram, () => onChange(undefined));
  });
}
