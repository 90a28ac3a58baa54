// The layout of a mesh frame. boards/common/src/frame.c is the same format in C.
import { createHmac, timingSafeEqual } from "node:crypto";
import { viewOf } from "../net/packet.ts";

export const FRAME_VERSION = 1;
export const MESH_KEY_BYTES = 32;
/** What ESP-NOW version 2 carries. The UDP radio keeps to it, so that what works on one works on the other. */
export const MAX_FRAME_BYTES = 1470;
/** The size of a session id, and of a nonce. */
export const ID_BYTES = 8;

const HEADER_BYTES = 16;
const TAG_BYTES = 16;
export const MAX_PACKET_BYTES = MAX_FRAME_BYTES - HEADER_BYTES - TAG_BYTES;

const Offset = { version: 0, kind: 1, channel: 2, anchorAge: 3, session: 4, counter: 12 } as const;
/** Only boards search for a radio channel; every other sender says that it knows of none. */
const NO_ANCHOR = 0xff;

export enum FrameKind {
  /** A packet on a mesh that has no key: no tag follows. */
  Open = 0,
  /** A packet, or with no body a beacon. */
  Data = 1,
  /** Body: the session that is to answer (0 for all), and a nonce. */
  Challenge = 2,
  /** Body: the session that asked, its nonce, and optionally a nonce that it is to answer in turn. */
  Answer = 3,
}

export interface Frame {
  kind: FrameKind;
  /** Drawn at random by the sender each time it starts. */
  session: bigint;
  counter: number;
  body: Uint8Array;
}

export type FrameFault = "malformed" | "version" | "unauthenticated" | "unexpected-key" | "forged";

function tag(key: Uint8Array, signed: Uint8Array): Buffer {
  return createHmac("sha256", key).update(signed).digest().subarray(0, TAG_BYTES);
}

export function encodeFrame(frame: Frame, key: Uint8Array | undefined): Uint8Array {
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt8(FRAME_VERSION, Offset.version);
  header.writeUInt8(frame.kind, Offset.kind);
  header.writeUInt8(NO_ANCHOR, Offset.anchorAge);
  header.writeBigUInt64BE(frame.session, Offset.session);
  header.writeUInt32BE(frame.counter, Offset.counter);
  const signed = Buffer.concat([header, frame.body]);
  return key ? Buffer.concat([signed, tag(key, signed)]) : signed;
}

function bodyFits(kind: number, length: number): boolean {
  switch (kind) {
    case FrameKind.Open:
    case FrameKind.Data:
      return length <= MAX_PACKET_BYTES;
    case FrameKind.Challenge:
      return length === 2 * ID_BYTES;
    case FrameKind.Answer:
      return length === 2 * ID_BYTES || length === 3 * ID_BYTES;
    default:
      return false;
  }
}

/** Checks a frame's form and its tag. Whether it is fresh is for `MeshEndpoint` to say. */
export function decodeFrame(bytes: Uint8Array, key: Uint8Array | undefined): Frame | FrameFault {
  if (bytes.length < HEADER_BYTES) return "malformed";
  const view = viewOf(bytes);
  if (view.getUint8(Offset.version) !== FRAME_VERSION) return "version";
  const kind = view.getUint8(Offset.kind);
  const open = kind === FrameKind.Open;
  const end = open ? bytes.length : bytes.length - TAG_BYTES;
  if (end < HEADER_BYTES || !bodyFits(kind, end - HEADER_BYTES)) return "malformed";
  if (key && open) return "unauthenticated";
  if (!key && !open) return "unexpected-key";
  if (key && !timingSafeEqual(tag(key, bytes.subarray(0, end)), bytes.subarray(end))) return "forged";
  return {
    kind,
    session: view.getBigUint64(Offset.session),
    counter: view.getUint32(Offset.counter),
    body: bytes.subarray(HEADER_BYTES, end),
  };
}
