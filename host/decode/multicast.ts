/** What the bits of a multicast address say (RFC 4291 §2.7, RFC 3306, RFC 3956, RFC 4489, RFC 7346). */
import {
  addressBytes,
  addressFromBigInt,
  addressToBigInt,
  maskAddress,
  prefixContains,
  readAddress,
} from "../net/address.ts";
import { viewOf } from "../net/packet.ts";
import { toHex } from "../text.ts";

export interface GroupDescription {
  readonly address: string;
  readonly scope: string;
  readonly transient: boolean;
  readonly name?: string;
  /** The last three bytes of the addresses that it solicits. */
  readonly solicitedNode?: string;
  readonly sourceSpecific?: true;
  readonly embeddedPrefix?: string;
  readonly rendezvousPoint?: string;
  readonly interfaceIdentifier?: string;
  readonly groupId?: number;
  readonly problem?: string;
}

const SCOPES: Readonly<Record<number, string>> = {
  0: "reserved",
  1: "interface-local",
  2: "link-local",
  3: "realm-local",
  4: "admin-local",
  5: "site-local",
  8: "organization-local",
  14: "global",
  15: "reserved",
};

/** By the address with its scope cleared. */
const NAMES: Readonly<Record<string, string>> = {
  "ff00::1": "all nodes",
  "ff00::2": "all routers",
  "ff00::16": "all MLDv2 routers",
  "ff00::1a": "all RPL nodes",
  "ff00::fb": "multicast DNS",
  "ff00::fc": "all MPL forwarders",
  "ff00::fd": "all CoAP nodes",
  "ff00::101": "all NTP servers",
  "ff00::1:2": "all DHCP relays and servers",
};

enum Flag {
  Transient = 0x10,
  Prefix = 0x20,
  Rendezvous = 0x40,
}

const SOLICITED_NODES = { address: "ff02::1:ff00:0", length: 104 };
const LONGEST_EMBEDDED_PREFIX = 64;
const LINK_SCOPED_LENGTH = 0xff;

export function describeGroup(address: string): GroupDescription {
  const bytes = addressBytes(address);
  const flags = bytes[1] ?? 0;
  const head = {
    address,
    scope: SCOPES[flags & 0x0f] ?? `unassigned (${flags & 0x0f})`,
    transient: (flags & Flag.Transient) !== 0,
  };
  if (prefixContains(SOLICITED_NODES, address)) return { ...head, solicitedNode: toHex(bytes.subarray(13), ":") };
  if (flags & Flag.Prefix && !head.transient) return { ...head, problem: "the P flag needs the T flag" };
  if (flags & Flag.Prefix) return { ...head, ...describeEmbedded(bytes), groupId: viewOf(bytes).getUint32(12) };
  if (flags & Flag.Rendezvous) return { ...head, problem: "the R flag needs the P flag" };
  const name = address === "ff05::1:3" ? "all DHCP servers" : NAMES[readAddress(bytes.with(1, flags & 0xf0))];
  return name ? { ...head, name } : head;
}

function describeEmbedded(bytes: Uint8Array): Partial<GroupDescription> {
  const [, flags = 0, rendezvousId = 0, length = 0] = bytes;
  const field = bytes.subarray(4, 12);
  const hasRendezvous = (flags & Flag.Rendezvous) !== 0;
  if (length === 0 && !hasRendezvous) return { sourceSpecific: true };
  if (length === LINK_SCOPED_LENGTH && !hasRendezvous) return { interfaceIdentifier: toHex(field, ":") };
  if (length === 0 || length > LONGEST_EMBEDDED_PREFIX) {
    return { problem: `the embedded prefix has length ${length}, not 1 to ${LONGEST_EMBEDDED_PREFIX}` };
  }
  const network = maskAddress(readAddress(Buffer.concat([field], 16)), length);
  const embeddedPrefix = `${network}/${length}`;
  if (!hasRendezvous) return { embeddedPrefix };
  return { embeddedPrefix, rendezvousPoint: addressFromBigInt(addressToBigInt(network) | BigInt(rendezvousId & 0x0f)) };
}
