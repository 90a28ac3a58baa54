/** The bodies of the options of RFC 8415 §21 that hold no other options, and of the DNS and NTP options. */

import { decodeNames, encodeName } from "../net/name.ts";
import { MESSAGE_TYPES, nameOf, STATUS_CODES } from "./codes.ts";
import { type Codec, readRawOption, report, writeRawOption } from "./container.ts";
import { Reader, WireError } from "./cursor.ts";
import type {
  Authentication,
  ClientFqdn,
  MessageType,
  Status,
  TimeSource,
  VendorClass,
  VendorOptions,
} from "./types.ts";

/** A two-byte type and 1 to 128 bytes (RFC 8415 §11.1). */
const DUID_BYTES = { least: 3, most: 130 };
/** RFC 8415 §21.24 and §21.25. */
export const MAX_RT_SECONDS = { least: 60, most: 86_400 };
const FQDN_FLAGS = { serverUpdates: 1, overridden: 2, noUpdates: 4 };
const TIME_SOURCES = { address: 1, multicast: 2, name: 3 };

export const u8: Codec<number> = { read: (reader) => reader.u8(), write: (writer, value) => writer.u8(value) };
export const u16: Codec<number> = { read: (reader) => reader.u16(), write: (writer, value) => writer.u16(value) };
export const u32: Codec<number> = { read: (reader) => reader.u32(), write: (writer, value) => writer.u32(value) };
export const flag: Codec<true> = { read: () => true, write: () => {} };

function readNames(bytes: Uint8Array, partial = false): string[] {
  const names = decodeNames(bytes, partial);
  if (!names) throw new WireError("a name is compressed, too long or cut short");
  return names;
}

function readName(reader: Reader): string {
  const names = readNames(reader.view());
  if (names.length !== 1) throw new WireError(`holds ${names.length} names, not one`);
  return names[0] as string;
}

export const name: Codec<string> = { read: readName, write: (writer, value) => writer.bytes(encodeName(value)) };
export const names: Codec<string[]> = { read: (reader) => readNames(reader.view()), write: listOf(name).write };

export const opaque: Codec<Uint8Array> = {
  read: (reader) => reader.bytes(),
  write: (writer, value) => writer.bytes(value),
};

export const address: Codec<string> = {
  read: (reader) => reader.address(),
  write: (writer, value) => writer.address(value),
};

export function listOf<Item>(item: Codec<Item>): Codec<Item[]> {
  return {
    read: (reader, context, parent) => reader.list(() => item.read(reader, context, parent)),
    write(writer, items, context, parent) {
      for (const value of items) item.write(writer, value, context, parent);
    },
  };
}

export const classData = listOf<Uint8Array>({
  read: (reader) => reader.bytes(reader.u16()),
  write: (writer, value) => writer.sized(() => writer.bytes(value)),
});

export const duid: Codec<string> = {
  read(reader) {
    if (reader.remaining < DUID_BYTES.least || reader.remaining > DUID_BYTES.most) {
      throw new WireError(`a DUID has ${DUID_BYTES.least} to ${DUID_BYTES.most} bytes, not ${reader.remaining}`);
    }
    return Buffer.from(reader.view()).toString("hex");
  },
  write: (writer, value) => writer.bytes(Buffer.from(value.replaceAll(":", ""), "hex")),
};

export const maxRetransmissionTime: Codec<number> = {
  read(reader, context) {
    const seconds = reader.u32();
    const { least, most } = MAX_RT_SECONDS;
    if (seconds < least || seconds > most) report(context, `${seconds} s is outside ${least} to ${most}`);
    return seconds;
  },
  write: u32.write,
};

export const status: Codec<Status> = {
  read(reader, { codes }) {
    const number = reader.u16();
    const code = number === codes.optionUnsupported ? "OptionUnsupported" : (nameOf(STATUS_CODES, number) ?? number);
    return reader.remaining > 0 ? { code, message: Buffer.from(reader.view()).toString() } : { code };
  },
  write(writer, { code, message = "" }, { codes }) {
    const numbers = { ...STATUS_CODES, OptionUnsupported: codes.optionUnsupported };
    writer.u16(typeof code === "number" ? code : numbers[code]).bytes(Buffer.from(message));
  },
};

export const reconfigureType: Codec<MessageType | number> = {
  read(reader, context) {
    const number = reader.u8();
    const type = nameOf(MESSAGE_TYPES, number) ?? number;
    if (type !== "renew" && type !== "rebind" && type !== "information-request") {
      report(context, `asks for ${type}, not for renew, rebind or information-request`);
    }
    return type;
  },
  write: (writer, type) => writer.u8(typeof type === "number" ? type : MESSAGE_TYPES[type]),
};

export const authentication: Codec<Authentication> = {
  read: (reader) => ({
    protocol: reader.u8(),
    algorithm: reader.u8(),
    replayMethod: reader.u8(),
    replayCounter: reader.u64(),
    information: reader.bytes(),
  }),
  write: (writer, { protocol, algorithm, replayMethod, replayCounter, information }) =>
    writer.u8(protocol).u8(algorithm).u8(replayMethod).u64(replayCounter).bytes(information),
};

export const vendorClass: Codec<VendorClass> = {
  read: (reader, context) => ({ enterprise: reader.u32(), classes: classData.read(reader, context, undefined) }),
  write: (writer, value, context) => classData.write(writer.u32(value.enterprise), value.classes, context, undefined),
};

export const vendorOptions: Codec<VendorOptions> = {
  read: (reader) => ({ enterprise: reader.u32(), options: reader.list(() => readRawOption(reader)) }),
  write(writer, { enterprise, options }) {
    writer.u32(enterprise);
    for (const option of options) writeRawOption(writer, option);
  },
};

export const fqdn: Codec<ClientFqdn> = {
  read(reader, context) {
    const flags = reader.u8();
    const serverUpdates = (flags & FQDN_FLAGS.serverUpdates) !== 0;
    const noUpdates = (flags & FQDN_FLAGS.noUpdates) !== 0;
    if (serverUpdates && noUpdates) report(context, "the S and N flags are both set");
    const bytes = reader.view();
    const [name = "", ...more] = readNames(bytes, true);
    if (more.length > 0) throw new WireError("holds more than one name");
    const partial = name === "" || decodeNames(bytes) === undefined;
    return { name, partial, serverUpdates, overridden: (flags & FQDN_FLAGS.overridden) !== 0, noUpdates };
  },
  write(writer, value) {
    const bit = (key: keyof typeof FQDN_FLAGS) => (value[key] ? FQDN_FLAGS[key] : 0);
    writer.u8(bit("serverUpdates") | bit("overridden") | bit("noUpdates")).bytes(encodeName(value.name, value.partial));
  },
};

export const timeSource: Codec<TimeSource> = {
  read(reader) {
    const option = readRawOption(reader);
    const kind = nameOf(TIME_SOURCES, option.code);
    if (kind === undefined) return option;
    const body = new Reader(option.data);
    const value = kind === "name" ? readName(body) : body.address();
    if (body.remaining > 0) throw new WireError(`suboption ${option.code} is ${body.remaining} bytes too long`);
    return { [kind]: value } as TimeSource;
  },
  write(writer, source) {
    if ("code" in source) writeRawOption(writer, source);
    else if ("name" in source) writer.u16(TIME_SOURCES.name).sized(() => writer.bytes(encodeName(source.name)));
    else if ("address" in source) writer.u16(TIME_SOURCES.address).sized(() => writer.address(source.address));
    else writer.u16(TIME_SOURCES.multicast).sized(() => writer.address(source.multicast));
  },
};
