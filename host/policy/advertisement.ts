/** Router advertisements as a router that is only played sends them (RFC 4861 §4.2, §4.6.2). */
import { addressBytes, type Prefix } from "../net/address.ts";
import { viewOf } from "../net/packet.ts";

const ROUTER_ADVERTISEMENT = 134;
const PREFIX_INFORMATION = 3;

export interface RouterFields {
  readonly managed?: boolean;
  readonly other?: boolean;
  readonly lifetimeS: number;
}

export interface PrefixFields {
  readonly prefix: Prefix;
  readonly onLink: boolean;
  readonly autonomous: boolean;
  readonly validS: number;
  readonly preferredS: number;
}

/** The ICMPv6 message, with no checksum yet. */
export function routerAdvertisement(fields: RouterFields, options: readonly Uint8Array[]): Uint8Array {
  const header = new Uint8Array(16);
  header[0] = ROUTER_ADVERTISEMENT;
  header[5] = (fields.managed ? 0x80 : 0) | (fields.other ? 0x40 : 0);
  viewOf(header).setUint16(6, fields.lifetimeS);
  return Buffer.concat([header, ...options]);
}

export function prefixInformation({ prefix, onLink, autonomous, validS, preferredS }: PrefixFields): Uint8Array {
  const option = new Uint8Array(32);
  option.set([PREFIX_INFORMATION, option.length / 8, prefix.length, (onLink ? 0x80 : 0) | (autonomous ? 0x40 : 0)]);
  viewOf(option).setUint32(4, validS);
  viewOf(option).setUint32(8, preferredS);
  option.set(addressBytes(prefix.address), 16);
  return option;
}
