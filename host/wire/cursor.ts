import { addressBytes, readAddress } from "../net/address.ts";

export const ADDRESS_BYTES = 16;
const MAX_LENGTH = 0xffff;
/** By the number of bytes. */
const LARGEST = [0, 0xff, 0xffff, 0xff_ffff, 0xffff_ffff];

/** Bytes that do not follow their format, or a value that the format cannot hold. */
export class WireError extends Error {
  override name = "WireError";
}

/** Reads big-endian fields in order, and throws rather than pass the end. */
export class Reader {
  readonly #bytes: Uint8Array;
  #offset = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  get remaining(): number {
    return this.#bytes.length - this.#offset;
  }

  peek(): number | undefined {
    return this.#bytes[this.#offset];
  }

  u8(): number {
    return this.#unsigned(1);
  }

  u16(): number {
    return this.#unsigned(2);
  }

  u32(): number {
    return this.#unsigned(4);
  }

  u64(): bigint {
    return (BigInt(this.u32()) << 32n) | BigInt(this.u32());
  }

  /** A view, not a copy. */
  view(length = this.remaining): Uint8Array {
    return this.#bytes.subarray(this.#advance(length), this.#offset);
  }

  bytes(length = this.remaining): Uint8Array {
    return new Uint8Array(this.view(length));
  }

  address(): string {
    return readAddress(this.#bytes, this.#advance(ADDRESS_BYTES));
  }

  /** Repeats `read` until nothing is left. */
  list<T>(read: () => T): T[] {
    const items: T[] = [];
    while (this.remaining > 0) items.push(read());
    return items;
  }

  #advance(length: number): number {
    if (length > this.remaining) throw new WireError(`cut short: ${length} bytes needed, ${this.remaining} left`);
    this.#offset += length;
    return this.#offset - length;
  }

  #unsigned(length: number): number {
    let value = 0;
    for (let at = this.#advance(length); at < this.#offset; at++) value = value * 256 + (this.#bytes[at] as number);
    return value;
  }
}

/** Appends big-endian fields to a buffer that grows. */
export class Writer {
  #bytes = Buffer.allocUnsafe(256);
  #length = 0;

  u8(value: number): this {
    return this.#unsigned(value, 1);
  }

  u16(value: number): this {
    return this.#unsigned(value, 2);
  }

  u32(value: number): this {
    return this.#unsigned(value, 4);
  }

  u64(value: bigint): this {
    return this.u32(Number(value >> 32n)).u32(Number(value & 0xffff_ffffn));
  }

  bytes(bytes: Uint8Array): this {
    const at = this.#reserve(bytes.length);
    this.#bytes.set(bytes, at);
    return this;
  }

  address(address: string): this {
    return this.bytes(addressBytes(address));
  }

  /** Writes what `body` writes, after its length in 16 bits. */
  sized(body: () => void): this {
    const at = this.#reserve(2);
    body();
    const length = this.#length - at - 2;
    if (length > MAX_LENGTH) throw new WireError(`${length} bytes do not fit a 16-bit length`);
    this.#bytes.writeUInt16BE(length, at);
    return this;
  }

  /** A view into Node's pool of small buffers: memory of its own would cost as much as the encoding. */
  finish(): Uint8Array {
    return new Uint8Array(this.#bytes.buffer, this.#bytes.byteOffset, this.#length);
  }

  #reserve(length: number): number {
    const at = this.#length;
    this.#length += length;
    if (this.#length > this.#bytes.length) this.#bytes = Buffer.concat([this.#bytes], this.#length * 2);
    return at;
  }

  #unsigned(value: number, length: number): this {
    if (!Number.isInteger(value) || value < 0 || value > (LARGEST[length] as number)) {
      throw new WireError(`${value} does not fit ${length * 8} bits`);
    }
    const at = this.#reserve(length);
    this.#bytes.writeUIntBE(value, at, length);
    return this;
  }
}
