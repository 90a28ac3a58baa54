/** The two ways to a name server. Each sends one request, from a port of its own, and returns how to hang up. */
import { createSocket } from "node:dgram";
import { connect, isIPv6 } from "node:net";
import { Writer } from "../wire/cursor.ts";

const LENGTH_BYTES = 2;

export interface Call {
  readonly address: string;
  readonly port: number;
  readonly request: Uint8Array;
  onResponse(bytes: Uint8Array): void;
  onError(error: NodeJS.ErrnoException): void;
}

export type Transport = (call: Call) => () => void;

export const overUdp: Transport = ({ address, port, request, onResponse, onError }) => {
  const socket = createSocket(isIPv6(address) ? "udp6" : "udp4").unref();
  socket.on("error", onError).on("message", onResponse);
  socket.on("connect", () => socket.send(request)).connect(port, address);
  return () => socket.close();
};

/** Each message follows its length (RFC 1035 §4.2.2). */
export const overTcp: Transport = ({ address, port, request, onResponse, onError }) => {
  const socket = connect(port, address).unref();
  const framed = new Writer();
  let received = Buffer.alloc(0);
  socket.on("error", onError).on("data", (chunk) => {
    received = Buffer.concat([received, chunk]);
    if (received.length < LENGTH_BYTES) return;
    const end = LENGTH_BYTES + received.readUInt16BE();
    if (received.length < end) return;
    socket.destroy();
    onResponse(received.subarray(LENGTH_BYTES, end));
  });
  socket.write(framed.sized(() => framed.bytes(request)).finish());
  return () => socket.destroy();
};
