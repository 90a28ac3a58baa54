import { addressBytes, readAddress } from "../net/address.ts";
import { AF_INET6, uint32 } from "./descriptor.ts";
import {
  type Attributes,
  decodeAttributes,
  encodeBody,
  Family,
  type Netlink,
  NLM_F_CREATE,
  NLM_F_REPLACE,
} from "./netlink.ts";
import { type KernelAddress, MARK, secondsLeft } from "./objects.ts";

const IFADDRMSG_LENGTH = 8;
const IFA_ADDRESS = 1;
const IFA_LOCAL = 2;
const IFA_CACHEINFO = 6;
const IFA_FLAGS = 8;
const IFA_PROTO = 11;
const IFAPROT_KERNEL_RA = 2;
const IFA_F_TEMPORARY = 0x01;
const IFA_F_NODAD = 0x02;
const IFA_F_DADFAILED = 0x08;
const IFA_F_TENTATIVE = 0x40;
const IFA_F_PERMANENT = 0x80;
const IFA_F_MANAGETEMPADDR = 0x100;
const IFA_F_NOPREFIXROUTE = 0x200;
const LINK_LOCAL_LENGTH = 64;

export interface FoundAddress {
  readonly address: string;
  /** The other end of a point-to-point link, if the address names one. Else the address itself. */
  readonly peer: string;
  /** The kernel formed it from an advertisement. Its temporary addresses follow it. */
  readonly isAutoconfigured: boolean;
  readonly isTemporary: boolean;
  readonly isTentative: boolean;
  readonly isDuplicate: boolean;
  readonly isPermanent: boolean;
  readonly isMarked: boolean;
  /** As the kernel listed it, which is also how it is deleted. */
  readonly body: Buffer;
}

/** Link, address and neighbour messages all keep it here. */
export function deviceIndexOf(body: Buffer): number {
  return body.readUInt32LE(4);
}

export function decodeAddress(body: Buffer): FoundAddress {
  const attributes = decodeAttributes(body, IFADDRMSG_LENGTH);
  const flags = attributes.get(IFA_FLAGS)?.readUInt32LE() ?? 0;
  const protocol = attributes.get(IFA_PROTO)?.[0];
  const peer = attributes.get(IFA_ADDRESS) ?? new Uint8Array(16);
  // Before Linux 5.18 only the flags tell. Network managers set IFA_F_NOPREFIXROUTE on theirs.
  const looksFormed = (flags & (IFA_F_MANAGETEMPADDR | IFA_F_NOPREFIXROUTE | IFA_F_PERMANENT)) === IFA_F_MANAGETEMPADDR;
  return {
    address: readAddress(attributes.get(IFA_LOCAL) ?? peer),
    peer: readAddress(peer),
    isAutoconfigured: protocol === undefined ? looksFormed : protocol === IFAPROT_KERNEL_RA,
    isTemporary: (flags & IFA_F_TEMPORARY) !== 0,
    isTentative: (flags & IFA_F_TENTATIVE) !== 0,
    isDuplicate: (flags & IFA_F_DADFAILED) !== 0,
    isPermanent: (flags & IFA_F_PERMANENT) !== 0,
    isMarked: protocol === MARK,
    body,
  };
}

export function listAddresses(netlink: Netlink, device: number): FoundAddress[] {
  const bodies = netlink.list(Family.Address, uint32(AF_INET6, 0));
  return bodies.filter((body) => deviceIndexOf(body) === device).map(decodeAddress);
}

/** Ends the preferred lifetime of an address that the kernel formed, and leaves it `mostValidS` at most. */
export function deprecateAddress(netlink: Netlink, { body }: FoundAddress, mostValidS: number): void {
  const attributes = decodeAttributes(body, IFADDRMSG_LENGTH);
  const validS = Math.min(attributes.get(IFA_CACHEINFO)?.readUInt32LE(4) ?? 0, mostValidS);
  const changed = encodeBody(body.subarray(0, IFADDRMSG_LENGTH), {
    ...Object.fromEntries(attributes),
    [IFA_CACHEINFO]: uint32(0, Math.max(validS, 1), 0, 0),
    [IFA_FLAGS]: uint32(IFA_F_MANAGETEMPADDR | IFA_F_NOPREFIXROUTE),
  });
  netlink.set(Family.Address, changed, NLM_F_REPLACE);
}

function encode(device: number, address: string, length: number, attributes: Attributes): Buffer {
  return encodeBody(uint32(AF_INET6 | (length << 8), device), { [IFA_ADDRESS]: addressBytes(address), ...attributes });
}

/** The core has checked the address for duplicates, and says for itself what is on-link (RFC 5942). */
export function encodeAddress(object: KernelAddress, now: number): Buffer {
  const valid = secondsLeft(object.validUntil, now, 1);
  return encode(object.device, object.address, object.length, {
    [IFA_CACHEINFO]: uint32(Math.min(secondsLeft(object.preferredUntil, now, 0), valid), valid, 0, 0),
    [IFA_FLAGS]: uint32(IFA_F_NODAD | IFA_F_NOPREFIXROUTE),
    [IFA_PROTO]: Uint8Array.of(MARK),
  });
}

export function addLinkLocal(netlink: Netlink, device: number, address: string, detectDuplicates: boolean): void {
  const flags = { [IFA_FLAGS]: uint32(detectDuplicates ? 0 : IFA_F_NODAD) };
  netlink.set(Family.Address, encode(device, address, LINK_LOCAL_LENGTH, flags), NLM_F_CREATE);
}

export function removeLinkLocal(netlink: Netlink, device: number, address: string): void {
  netlink.delete(Family.Address, encode(device, address, LINK_LOCAL_LENGTH, {}));
}
