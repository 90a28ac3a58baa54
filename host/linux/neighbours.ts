import { addressBytes, readAddress } from "../net/address.ts";
import { macBytes, readMac } from "../net/mac.ts";
import { deviceIndexOf } from "./addresses.ts";
import { AF_INET6, uint32 } from "./descriptor.ts";
import { decodeAttributes, encodeBody, Family, type Netlink, NLM_F_CREATE, NLM_F_REPLACE } from "./netlink.ts";
import { type KernelNeighbour, MARK } from "./objects.ts";

const NDMSG_LENGTH = 12;
const NDA_DST = 1;
const NDA_LLADDR = 2;
const NDA_PROTOCOL = 12;
const NTF_USE = 0x01;
const NTF_ROUTER = 0x80;
const NUD_REACHABLE = 0x02;
const NUD_STALE = 0x04;
const NUD_FAILED = 0x20;
const NUD_PERMANENT = 0x80;

export interface FoundNeighbour {
  readonly device: number;
  readonly address: string;
  readonly mac: string | undefined;
  readonly isReachable: boolean;
  readonly hasFailed: boolean;
  readonly isPermanent: boolean;
}

/** Undefined for a neighbour of another protocol than IPv6. */
export function decodeNeighbour(body: Buffer): FoundNeighbour | undefined {
  const attributes = decodeAttributes(body, NDMSG_LENGTH);
  const address = attributes.get(NDA_DST);
  const mac = attributes.get(NDA_LLADDR);
  if (body[0] !== AF_INET6 || !address) return undefined;
  const state = body.readUInt16LE(8);
  return {
    device: deviceIndexOf(body),
    address: readAddress(address),
    mac: mac && readMac(mac),
    isReachable: state === NUD_REACHABLE,
    hasFailed: state === NUD_FAILED,
    isPermanent: state === NUD_PERMANENT,
  };
}

function find(netlink: Netlink, { device, address }: KernelNeighbour): FoundNeighbour | undefined {
  const all = netlink.list(Family.Neighbour, uint32(AF_INET6, 0, 0)).map(decodeNeighbour);
  return all.find((found) => found?.device === device && found.address === address);
}

function fixedPart(device: number, state: number, flags: number): Buffer {
  return uint32(AF_INET6, device, state | (flags << 16));
}

/** As stale: usable at once, and still subject to unreachability detection (RFC 4861 §7.3.3). */
export function addRouterNeighbour(netlink: Netlink, neighbour: KernelNeighbour): void {
  const found = find(netlink, neighbour);
  if (found?.isPermanent || found?.mac === neighbour.mac) return;
  const body = encodeBody(fixedPart(neighbour.device, NUD_STALE, NTF_ROUTER), {
    [NDA_DST]: addressBytes(neighbour.address),
    [NDA_LLADDR]: macBytes(neighbour.mac),
    [NDA_PROTOCOL]: Uint8Array.of(MARK),
  });
  netlink.set(Family.Neighbour, body, NLM_F_CREATE | NLM_F_REPLACE);
}

export function removeRouterNeighbour(netlink: Netlink, neighbour: KernelNeighbour): void {
  const found = find(netlink, neighbour);
  if (found?.isPermanent || found?.mac !== neighbour.mac) return;
  const body = encodeBody(fixedPart(neighbour.device, 0, 0), { [NDA_DST]: addressBytes(neighbour.address) });
  netlink.delete(Family.Neighbour, body);
}

/** Has the kernel look for a neighbour, as if a packet were waiting for it. */
export function probeNeighbour(netlink: Netlink, device: number, address: string): void {
  const body = encodeBody(fixedPart(device, 0, NTF_USE), { [NDA_DST]: addressBytes(address) });
  netlink.set(Family.Neighbour, body, NLM_F_CREATE);
}
