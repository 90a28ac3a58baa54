/**
 * The system calls that Node lacks. The numbers and layouts in this folder are those that x86, ARM and RISC-V share,
 * all little-endian.
 */
import { closeSync, constants as fileFlags, openSync } from "node:fs";
import { constants } from "node:os";
import { getSystemErrorMap } from "node:util";
import koffi, { type node } from "koffi";

export const AF_INET6 = 10;
export const SOCK_STREAM = 1;
export const SOCK_DGRAM = 2;
export const SOCK_RAW = 3;
export const SOL_SOCKET = 1;
export const IPPROTO_IPV6 = 41;
const SO_BINDTODEVICE = 25;
const SOCK_NONBLOCK = 0x800;
const SOCK_CLOEXEC = 0x80000;

/** Packets read before timers and other sockets get their turn, so that a flood starves nothing. */
const READS_PER_TURN = 64;

const libc = koffi.load(null);
const socket = libc.func("int socket(int, int, int)");
const bind = libc.func("int bind(int, const void *, uint32_t)");
const setsockopt = libc.func("int setsockopt(int, int, int, const void *, uint32_t)");
const sendto = libc.func("long sendto(int, const void *, size_t, int, const void *, uint32_t)");
const read = libc.func("long read(int, void *, size_t)");
const write = libc.func("long write(int, const void *, size_t)");
const ioctl = libc.func("int ioctl(int, unsigned long, ...)");

export class SystemError extends Error {
  /** As in Node's own errors: `EPERM`. */
  readonly code: string;

  constructor(errno: number, detail?: string) {
    const [code, text] = getSystemErrorMap().get(-errno) ?? [`E${errno}`, `error ${errno}`];
    super(detail ?? text);
    this.code = code;
  }
}

export function uint32(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}

/** struct sockaddr_in6. */
export function socketAddress(address: Uint8Array, port = 0, deviceIndex = 0): Buffer {
  return Buffer.concat([Uint8Array.of(AF_INET6, 0, port >> 8, port), uint32(0), address, uint32(deviceIndex)]);
}

function check(result: number): number {
  if (result < 0) throw new SystemError(koffi.errno());
  return result;
}

/** A socket or device that never blocks. */
export class Descriptor {
  #number: number;
  #poll: node.PollHandle | undefined;

  private constructor(number: number) {
    this.#number = number;
  }

  static socket(family: number, type: number, protocol = 0): Descriptor {
    return new Descriptor(check(socket(family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, protocol)));
  }

  /** For options on a socket that Node owns and will close. */
  static borrow(number: number): Descriptor {
    return new Descriptor(number);
  }

  static device(path: string): Descriptor {
    return new Descriptor(openSync(path, fileFlags.O_RDWR | fileFlags.O_NONBLOCK));
  }

  /** Runs the steps that make it usable, and closes it if one fails. */
  setUp(steps: (descriptor: this) => void): this {
    try {
      steps(this);
      return this;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  bind(address: Uint8Array): void {
    check(bind(this.#number, address, address.length));
  }

  bindToDevice(name: string): void {
    this.setOption(SOL_SOCKET, SO_BINDTODEVICE, Buffer.from(`${name}\0`));
  }

  setOption(level: number, name: number, value: Uint8Array): void {
    check(setsockopt(this.#number, level, name, value, value.length));
  }

  control(request: number, argument: Uint8Array): void {
    check(ioctl(this.#number, request, "void *", argument));
  }

  /** Returns whether the kernel took the packet. */
  send(packet: Uint8Array, address?: Uint8Array): boolean {
    if (address) return sendto(this.#number, packet, packet.length, 0, address, address.length) >= 0;
    return write(this.#number, packet, packet.length) >= 0;
  }

  /** The next packet, in `buffer`, or undefined when none is waiting. */
  receive(buffer: Buffer): Buffer | undefined {
    const length = read(this.#number, buffer, buffer.length);
    if (length < 0 && koffi.errno() === constants.errno.EAGAIN) return undefined;
    return buffer.subarray(0, check(length));
  }

  /** Hands over each packet as it comes, until `close`. The buffer is reused. */
  listen(buffer: Buffer, onPacket: (packet: Buffer) => void, onError: (error: SystemError) => void): void {
    const drain = (): void => {
      for (let count = 0; count < READS_PER_TURN && this.#poll; count++) {
        let packet: Buffer | undefined;
        try {
          packet = this.receive(buffer);
        } catch (error) {
          // libuv stops watching a descriptor that reports an error, as a packet socket does when its link goes down.
          this.#poll.start({ readable: true }, wake);
          onError(error as SystemError);
        }
        if (!packet) return;
        onPacket(packet);
      }
    };
    // koffi calls back outside Node's callback scope, where promises would stall and exceptions get lost.
    const wake = (): void => void setImmediate(drain);
    this.#poll = koffi.node.poll(this.#number, { readable: true }, wake);
  }

  close(): void {
    this.#poll?.close();
    this.#poll = undefined;
    if (this.#number >= 0) closeSync(this.#number);
    this.#number = -1;
  }
}

/** Where C finds these bytes. They must stay referenced for as long as it looks. */
export function pointerTo(bytes: Uint8Array): Buffer {
  return Buffer.from(BigUint64Array.of(koffi.address(bytes)).buffer, 0, koffi.sizeof("void *"));
}
