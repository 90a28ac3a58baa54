import { UsageError } from "../errors.ts";
import { macBytes, readMac } from "../net/mac.ts";
import { uint32 } from "./descriptor.ts";
import { decodeAttributes, encodeBody, Family, Netlink } from "./netlink.ts";

const IFINFOMSG_LENGTH = 16;
const IFLA_ADDRESS = 1;
const IFLA_IFNAME = 3;
const IFLA_MTU = 4;
const IFF_UP = 0x1;
const IFF_LOOPBACK = 0x8;
const IFF_RUNNING = 0x40;
const IFF_LOWER_UP = 0x10000;
const ARPHRD_ETHER = 1;
const MINIMUM_MTU = 1280;
const WORKING = IFF_UP | IFF_RUNNING | IFF_LOWER_UP;

/** A network interface, as the kernel has it now. */
export interface Device {
  readonly index: number;
  readonly name: string;
  /** Undefined unless it frames as Ethernet does, which Wi-Fi, bridges and VLANs do too. */
  readonly mac: string | undefined;
  readonly mtu: number;
  readonly isLoopback: boolean;
  readonly isEnabled: boolean;
  readonly hasCarrier: boolean;
}

export function decodeDevice(body: Buffer): Device {
  const attributes = decodeAttributes(body, IFINFOMSG_LENGTH);
  const address = attributes.get(IFLA_ADDRESS);
  const flags = body.readUInt32LE(8);
  return {
    index: body.readUInt32LE(4),
    name: attributes.get(IFLA_IFNAME)?.subarray(0, -1).toString() ?? "",
    mac: address && body.readUInt16LE(2) === ARPHRD_ETHER ? readMac(address) : undefined,
    mtu: attributes.get(IFLA_MTU)?.readUInt32LE() ?? 0,
    isLoopback: (flags & IFF_LOOPBACK) !== 0,
    isEnabled: (flags & IFF_UP) !== 0,
    hasCarrier: (flags & WORKING) === WORKING,
  };
}

export function listDevices(netlink: Netlink): Device[] {
  return netlink.list(Family.Link, Buffer.alloc(IFINFOMSG_LENGTH)).map(decodeDevice);
}

export function findDevice(netlink: Netlink, name: string): Device | undefined {
  return listDevices(netlink).find((device) => device.name === name);
}

export function changeDevice(
  netlink: Netlink,
  index: number,
  { isEnabled, mac, mtu }: { isEnabled?: boolean; mac?: string; mtu?: number },
): void {
  const fixed = uint32(0, index, isEnabled ? IFF_UP : 0, isEnabled === undefined ? 0 : IFF_UP);
  const attributes = {
    [IFLA_ADDRESS]: mac === undefined ? undefined : macBytes(mac),
    [IFLA_MTU]: mtu === undefined ? undefined : uint32(mtu),
  };
  netlink.set(Family.Link, encodeBody(fixed, attributes));
}

/** Fails with one clear line unless each interface exists and is of a kind that can be used. */
export function requireInterfaces(names: readonly string[]): void {
  const netlink = new Netlink();
  const devices = listDevices(netlink);
  netlink.close();
  const usable = devices.filter(({ isLoopback }) => !isLoopback).map(({ name }) => name);
  const choice = usable.length > 0 ? `use one of ${usable.join(", ")}` : "none here can be used";
  for (const name of names) {
    const device = devices.find((candidate) => candidate.name === name);
    if (!device) throw new UsageError(`there is no interface ${name}; ${choice}`);
    if (device.isLoopback) throw new UsageError(`the interface ${name} leads to no other machine; ${choice}`);
    if (device.mtu < MINIMUM_MTU) {
      throw new UsageError(`the interface ${name} has an MTU of ${device.mtu}; IPv6 needs ${MINIMUM_MTU} or more`);
    }
  }
}
