/** Neighbour discovery messages and their options (RFC 4861, 4191, 7527, 8106). */
import { maskAddress, readAddress } from "../net/address.ts";
import { decodeNames } from "../net/name.ts";
import { toHex } from "../text.ts";
import { Reader, WireError } from "../wire/cursor.ts";
import { addresses, type Fields, type MessageDecoder, seconds } from "./fields.ts";

const OPTION_UNIT = 8;
const MINIMUM_MTU = 1280;
const PREFERENCES = ["medium", "high", "reserved", "low"] as const;

function preferenceIn(flags: number): string | undefined {
  return PREFERENCES[(flags >> 3) & 3];
}

function prefixOf(address: string, length: number): string {
  if (length > 128) throw new WireError(`a prefix has length ${length}`);
  return `${maskAddress(address, length)}/${length}`;
}

const OPTIONS: Readonly<Record<number, readonly [name: string, decode: MessageDecoder]>> = {
  1: ["source-link-layer-address", (reader) => ({ address: toHex(reader.bytes(), ":") })],
  2: ["target-link-layer-address", (reader) => ({ address: toHex(reader.bytes(), ":") })],
  3: [
    "prefix-information",
    (reader, problems) => {
      const [length, flags, valid, preferred] = [reader.u8(), reader.u8(), reader.u32(), reader.u32(), reader.u32()];
      const prefix = prefixOf(reader.address(), length);
      const autonomous = (flags & 0x40) !== 0;
      if (preferred > valid) problems.push(`${prefix} is preferred for longer than it is valid`);
      if (autonomous && length !== 64) problems.push(`${prefix} has the A flag, but SLAAC needs a /64`);
      return {
        prefix,
        onLink: (flags & 0x80) !== 0,
        autonomous,
        validSeconds: seconds(valid),
        preferredSeconds: seconds(preferred),
      };
    },
  ],
  5: [
    "mtu",
    (reader, problems) => {
      const [, mtu] = [reader.u16(), reader.u32()];
      if (mtu < MINIMUM_MTU) problems.push(`the MTU is ${mtu}, below IPv6's least of ${MINIMUM_MTU}`);
      return { mtu };
    },
  ],
  14: ["nonce", (reader) => ({ nonce: toHex(reader.bytes()) })],
  24: [
    "route-information",
    (reader) => {
      const [length, flags, lifetime, field] = [reader.u8(), reader.u8(), reader.u32(), reader.bytes()];
      if (field.length * 8 < length || field.length > 16)
        throw new WireError(`${field.length} bytes do not hold a /${length}`);
      const prefix = prefixOf(readAddress(Buffer.concat([field], 16)), length);
      return { prefix, preference: preferenceIn(flags), lifetimeSeconds: seconds(lifetime) };
    },
  ],
  25: [
    "dns-servers",
    (reader) => {
      const [, lifetime] = [reader.u16(), reader.u32()];
      return {
        lifetimeSeconds: seconds(lifetime),
        servers: addresses(reader, Math.max(1, Math.ceil(reader.remaining / 16))),
      };
    },
  ],
  31: [
    "dns-search-list",
    (reader) => {
      const [, lifetime, domains] = [reader.u16(), reader.u32(), decodeNames(reader.bytes())];
      if (!domains) throw new WireError("a name is not in DNS wire format");
      return { lifetimeSeconds: seconds(lifetime), domains };
    },
  ],
};

function readOptions(reader: Reader, problems: string[]): Fields[] {
  const options: Fields[] = [];
  while (reader.remaining > 0) {
    const [code, size] = [reader.u8(), (reader.remaining > 0 ? reader.u8() : 0) * OPTION_UNIT];
    if (size === 0 || size - 2 > reader.remaining) {
      problems.push(`option ${code} ${size === 0 ? "has length 0" : "runs past the end of the message"}`);
      break;
    }
    const body = reader.bytes(size - 2);
    const [option, decode] = OPTIONS[code] ?? ["unknown"];
    try {
      options.push({ option, code, ...(decode?.(new Reader(body), problems) ?? { data: toHex(body) }) });
    } catch (error) {
      if (!(error instanceof WireError)) throw error;
      problems.push(`option ${option}: ${error.message}`);
      options.push({ option, code, data: toHex(body) });
    }
  }
  return options;
}

export const routerSolicitation: MessageDecoder = (reader, problems) => {
  reader.u32();
  return { options: readOptions(reader, problems) };
};

export const routerAdvertisement: MessageDecoder = (reader, problems) => {
  const [hopLimit, flags] = [reader.u8(), reader.u8()];
  return {
    hopLimit,
    managed: (flags & 0x80) !== 0,
    other: (flags & 0x40) !== 0,
    preference: preferenceIn(flags),
    routerLifetimeSeconds: reader.u16(),
    reachableMs: reader.u32(),
    retransmitMs: reader.u32(),
    options: readOptions(reader, problems),
  };
};

export const neighbourSolicitation: MessageDecoder = (reader, problems) => {
  reader.u32();
  return { target: reader.address(), options: readOptions(reader, problems) };
};

export const neighbourAdvertisement: MessageDecoder = (reader, problems) => {
  const flags = reader.u32() >>> 24;
  return {
    router: (flags & 0x80) !== 0,
    solicited: (flags & 0x40) !== 0,
    override: (flags & 0x20) !== 0,
    target: reader.address(),
    options: readOptions(reader, problems),
  };
};

export const redirect: MessageDecoder = (reader, problems) => {
  reader.u32();
  return { target: reader.address(), destination: reader.address(), options: readOptions(reader, problems) };
};
