import { addressBytes, readAddress } from "../net/address.ts";
import { AF_INET6, uint32 } from "./descriptor.ts";
import { type Attributes, decodeAttributes, encodeBody, Family, type Netlink, NLM_F_CREATE } from "./netlink.ts";
import { type KernelAddress, MARK, secondsLeft } from "./objects.ts";

const IFADDRMSG_LENGTH = 8;
const IFA_ADDRESS = 1;
const IFA_CACHEINFO = 6;
const IFA_FLAGS = 8;
const IFA_PROTO = 11;
const IFA_F_NODAD = 0x02;
const IFA_F_DADFAILED = 0x08;
const IFA_F_TENTATIVE = 0x40;
const IFA_F_PERMANENT = 0x80;
const IFA_F_NOPREFIXROUTE = 0x200;
const LINK_LOCAL_LENGTH = 64;

export interface FoundAddress {
  readonly address: string;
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

export function listAddresses(netlink: Netlink, device: number): FoundAddress[] {
  const bodies = netlink.list(Family.Address, uint32(AF_INET6, 0)).filter((body) => deviceIndexOf(body) === device);
  return bodies.map((body) => {
    const attributes = decodeAttributes(body, IFADDRMSG_LENGTH);
    const flags = body.readUInt8(2);
    return {
      address: readAddress(attributes.get(IFA_ADDRESS) ?? new Uint8Array(16)),
      isTentative: (flags & IFA_F_TENTATIVE) !== 0,
      isDuplicate: (flags & IFA_F_DADFAILED) !== 0,
      isPermanent: (flags & IFA_F_PERMANENT) !== 0,
      isMarked: attributes.get(IFA_PROTO)?.[0] === MARK,
      body,
    };
  });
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
