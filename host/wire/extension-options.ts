/** The bodies of the options that extend RFC 8415 with routers, routes, prefixes and link-layer addresses. */
import { addressBytes, readAddress } from "../net/address.ts";
import { toHex } from "../text.ts";
import { listOf, status } from "./basic-options.ts";
import { OptionCode, QUADRANTS } from "./codes.ts";
import { type Codec, readRawOption, report } from "./container.ts";
import { ADDRESS_BYTES, Reader, WireError } from "./cursor.ts";
import type { DefaultRouter, IaPrefix, PreferredPrefixes, QuadrantPreference, Route } from "./types.ts";

export const MAX_ROUTER_LIFETIME_SECONDS = 9000;
export const ROUTE_METRIC = { least: 1, most: 9999 };
const ADDRESS_BITS = ADDRESS_BYTES * 8;

/** Unlike a parser of configuration, this keeps the bits past the length and any length that fits a byte. */
export function splitPrefix(prefix: string): { bytes: Uint8Array; length: number } {
  const [address = "", length] = prefix.split("/");
  return { bytes: addressBytes(address), length: Number(length) };
}

export function readPrefixLength(reader: Reader): number {
  const length = reader.u8();
  if (length > ADDRESS_BITS) throw new WireError(`prefix length ${length} is above ${ADDRESS_BITS}`);
  return length;
}

/** Link-layer addresses of any length, spelt as MACs are. */
export function formatLinkLayer(bytes: Uint8Array): string {
  return toHex(bytes, ":");
}

export function parseLinkLayer(text: string): Uint8Array {
  return Buffer.from(text.replaceAll(":", ""), "hex");
}

function copyBits(from: Uint8Array, fromBit: number, to: Uint8Array, toBit: number, count: number): void {
  for (let i = 0; i < count; i++) {
    const bit = ((from[(fromBit + i) >> 3] ?? 0) >> (7 - ((fromBit + i) & 7))) & 1;
    const at = (toBit + i) >> 3;
    to[at] = (to[at] ?? 0) | (bit << (7 - ((toBit + i) & 7)));
  }
}

/** RFC 6603 §4.2: only the bits that follow the delegated prefix travel. */
export const prefixExclude: Codec<string, IaPrefix> = {
  read(reader, _context, parent) {
    const delegated = splitPrefix(parent.prefix);
    const length = readPrefixLength(reader);
    const subnetBits = length - delegated.length;
    if (subnetBits <= 0) throw new WireError(`a /${length} is not inside a /${delegated.length}`);
    const bytes = new Uint8Array(ADDRESS_BYTES);
    copyBits(delegated.bytes, 0, bytes, 0, delegated.length);
    copyBits(reader.view(Math.ceil(subnetBits / 8)), 0, bytes, delegated.length, subnetBits);
    return `${readAddress(bytes)}/${length}`;
  },
  write(writer, prefix, _context, parent) {
    const { bytes, length } = splitPrefix(prefix);
    const delegatedLength = splitPrefix(parent.prefix).length;
    if (length <= delegatedLength) throw new WireError(`${prefix} is not inside ${parent.prefix}`);
    const subnetId = new Uint8Array(Math.ceil((length - delegatedLength) / 8));
    copyBits(bytes, delegatedLength, subnetId, 0, length - delegatedLength);
    writer.u8(length).bytes(subnetId);
  },
};

export const defaultRouters: Codec<DefaultRouter[]> = {
  read(reader, context) {
    if (reader.remaining === 0) throw new WireError("names no router");
    return reader.list(() => {
      const router = { address: reader.address(), lifetime: reader.u16() };
      if (router.lifetime > MAX_ROUTER_LIFETIME_SECONDS) {
        report(context, `lifetime ${router.lifetime} s counts as ${MAX_ROUTER_LIFETIME_SECONDS}`);
      }
      const mac = reader.view(reader.remaining > 0 ? reader.u8() : 0);
      return mac.length > 0 ? { ...router, mac: formatLinkLayer(mac) } : router;
    });
  },
  write(writer, routers) {
    for (const [index, router] of routers.entries()) {
      const mac = parseLinkLayer(router.mac ?? "");
      writer.address(router.address).u16(router.lifetime);
      // The draft's §6.2 leaves out the length byte only for the last of several routers.
      const shortened = mac.length === 0 && index > 0 && index === routers.length - 1;
      if (!shortened) writer.u8(mac.length).bytes(mac);
    }
  },
};

export const routes = listOf<Route>({
  read(reader, context) {
    const head = { preference: reader.u8(), tos: reader.u8(), metric: reader.u16() };
    const length = readPrefixLength(reader);
    const { least, most } = ROUTE_METRIC;
    if (head.metric < least || head.metric > most)
      report(context, `metric ${head.metric} is outside ${least} to ${most}`);
    return { ...head, prefix: `${reader.address()}/${length}`, nextHop: reader.address() };
  },
  write(writer, { preference, tos, metric, prefix, nextHop }) {
    const { bytes, length } = splitPrefix(prefix);
    writer.u8(preference).u8(tos).u16(metric).u8(length).bytes(bytes).address(nextHop);
  },
});

export const preferredPrefixes: Codec<PreferredPrefixes> = {
  read(reader, context) {
    const prefixes: string[] = [];
    // No prefix has length 0, so a zero byte is the first of the Status Code option.
    while (reader.peek()) {
      const length = readPrefixLength(reader);
      const bytes = new Uint8Array(ADDRESS_BYTES);
      copyBits(reader.view(Math.ceil(length / 8)), 0, bytes, 0, length);
      prefixes.push(`${readAddress(bytes)}/${length}`);
    }
    if (reader.remaining === 0) return { prefixes };
    const { code, data } = readRawOption(reader);
    if (code !== OptionCode.status) throw new WireError(`holds option ${code}, where only a status code may stand`);
    return { prefixes, status: status.read(new Reader(data), context, undefined) };
  },
  write(writer, { prefixes, status: outcome }, context) {
    for (const { bytes, length } of prefixes.map(splitPrefix)) {
      writer.u8(length).bytes(bytes.subarray(0, Math.ceil(length / 8)));
    }
    if (outcome) writer.u16(OptionCode.status).sized(() => status.write(writer, outcome, context, undefined));
  },
};

export const quadrants = listOf<QuadrantPreference>({
  read(reader, context) {
    const quadrant = reader.u8();
    if (quadrant >= QUADRANTS.length) report(context, `there is no quadrant ${quadrant}`);
    return { quadrant, preference: reader.u8() };
  },
  write: (writer, { quadrant, preference }) => writer.u8(quadrant).u8(preference),
});

export const clientLinkLayerAddress: Codec<{ hardwareType: number; address: string }> = {
  read: (reader) => ({ hardwareType: reader.u16(), address: formatLinkLayer(reader.view()) }),
  write: (writer, { hardwareType, address }) => writer.u16(hardwareType).bytes(parseLinkLayer(address)),
};
