/** Readers and writers for the field types of the boundary. The generated structs are built from these. */
import { addressBytes, readAddress } from "../net/address.ts";

export interface Codec<T> {
  readonly size: number;
  read(buffer: Buffer, offset: number): T;
  write(buffer: Buffer, offset: number, value: T): void;
}

export interface Struct<T> extends Codec<T> {
  decode(bytes: Uint8Array, offset?: number): T;
  /** A field that is left out is zero. */
  encode(value: Partial<T>): Uint8Array;
}

function unsigned(size: number): Codec<number> {
  return {
    size,
    read: (buffer, offset) => buffer.readUIntLE(offset, size),
    write: (buffer, offset, value) => void buffer.writeUIntLE(value, offset, size),
  };
}

export const u8: Codec<number> = unsigned(1);
export const u16: Codec<number> = unsigned(2);
export const u32: Codec<number> = unsigned(4);

/** The module's "never" is all ones, which is -1 as a signed number. Here it is Infinity. */
export function timeFromModule(value: bigint): number {
  return value < 0n ? Number.POSITIVE_INFINITY : Number(value);
}

export const time: Codec<number> = {
  size: 8,
  read: (buffer, offset) => timeFromModule(buffer.readBigInt64LE(offset)),
  write: (buffer, offset, value) => void buffer.writeBigInt64LE(Number.isFinite(value) ? BigInt(value) : -1n, offset),
};

export const address: Codec<string> = {
  size: 16,
  read: readAddress,
  write: (buffer, offset, value) => buffer.set(addressBytes(value), offset),
};

export function bytes(size: number): Codec<Uint8Array> {
  return {
    size,
    read: (buffer, offset) => Uint8Array.from(buffer.subarray(offset, offset + size)),
    write: (buffer, offset, value) => buffer.subarray(offset, offset + size).set(value),
  };
}

export function array<T>(item: Codec<T>, length: number): Codec<readonly T[]> {
  return {
    size: item.size * length,
    read: (buffer, offset) => Array.from({ length }, (_, index) => item.read(buffer, offset + index * item.size)),
    write(buffer, offset, values): void {
      if (values.length > length) throw new RangeError(`${values.length} items do not fit an array of ${length}`);
      for (const [index, value] of values.entries()) item.write(buffer, offset + index * item.size, value);
    },
  };
}

export function struct<T>(fields: { readonly [Key in keyof T]: Codec<T[Key]> }): Struct<T> {
  let size = 0;
  const layout = (Object.keys(fields) as (keyof T)[]).map((key) => {
    size += fields[key].size;
    return { key, at: size - fields[key].size };
  });
  const read = (buffer: Buffer, offset: number): T =>
    Object.fromEntries(layout.map(({ key, at }) => [key, fields[key].read(buffer, offset + at)])) as T;
  const write = (buffer: Buffer, offset: number, value: Partial<T>): void => {
    for (const { key, at } of layout) {
      const field: T[keyof T] | undefined = value[key];
      if (field !== undefined) fields[key].write(buffer, offset + at, field);
    }
  };
  return {
    size,
    read,
    write,
    decode: (source, offset = 0) => read(Buffer.from(source.buffer, source.byteOffset, source.length), offset),
    encode(value): Uint8Array {
      const encoded = new Uint8Array(size);
      write(Buffer.from(encoded.buffer), 0, value);
      return encoded;
    },
  };
}
