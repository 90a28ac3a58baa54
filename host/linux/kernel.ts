/** Puts objects in the kernel and takes them out. Each carries a mark, and only what carries it is ever removed. */
import { tolerating } from "../daemon/error-code.ts";
import { addressBytes } from "../net/address.ts";
import { Protocol } from "../net/packet.ts";
import { encodeAddress, listAddresses } from "./addresses.ts";
import { AF_INET6, uint32 } from "./descriptor.ts";
import { addRouterNeighbour, removeRouterNeighbour } from "./neighbours.ts";
import {
  decodeAttributes,
  encodeBody,
  Family,
  type Netlink,
  NLM_F_CREATE,
  NLM_F_EXCL,
  NLM_F_REPLACE,
} from "./netlink.ts";
import {
  type KernelAddress,
  type KernelObject,
  type KernelRoute,
  type KernelRule,
  MARK,
  secondsLeft,
} from "./objects.ts";

/** struct rtmsg and struct fib_rule_hdr are laid out alike. */
const RTMSG_LENGTH = 12;
const RTMSG_PROTOCOL = 5;
const RTMSG_TYPE = 7;
const RTA_DST = 1;
const RTA_SRC = 2;
const RTA_OIF = 4;
const RTA_GATEWAY = 5;
const RTA_PRIORITY = 6;
const RTA_PREFSRC = 7;
const RTA_TABLE = 15;
const RTA_EXPIRES = 23;
const RTN_UNICAST = 1;
const RTN_MULTICAST = 5;
const RTN_UNREACHABLE = 7;
const RTNH_F_ONLINK = 4;
const FRA_IIFNAME = 3;
const FRA_SUPPRESS_PREFIXLEN = 14;
const FRA_PROTOCOL = 21;
const FRA_IP_PROTO = 22;
const FRA_DPORT_RANGE = 24;
const FR_ACT_TO_TBL = 1;
const FR_ACT_PROHIBIT = 8;
const ALREADY_GONE = ["ESRCH", "ENOENT", "ENODEV", "ENXIO", "EADDRNOTAVAIL"];

function encodeRoute(route: KernelRoute, now: number): Buffer {
  const destination = addressBytes(route.address);
  const type = route.device === undefined ? RTN_UNREACHABLE : destination[0] === 0xff ? RTN_MULTICAST : RTN_UNICAST;
  const header = Uint8Array.of(AF_INET6, route.length, 0, 0, 0, MARK, 0, type);
  // A DHCPv6 address brings no on-link prefix, so nothing else tells the kernel that a global next hop is a neighbour.
  return encodeBody(Buffer.concat([header, uint32(route.nextHop ? RTNH_F_ONLINK : 0)]), {
    [RTA_DST]: destination,
    [RTA_OIF]: route.device === undefined ? undefined : uint32(route.device),
    [RTA_GATEWAY]: route.nextHop === undefined ? undefined : addressBytes(route.nextHop),
    [RTA_PRIORITY]: uint32(route.metric),
    [RTA_PREFSRC]: route.source === undefined ? undefined : addressBytes(route.source),
    [RTA_TABLE]: uint32(route.table),
    [RTA_EXPIRES]: uint32(secondsLeft(route.validUntil, now, 1)),
  });
}

function encodeRule({ from, to, tos = 0, table, arrivingOn, udpPorts, longerThan, priority }: KernelRule): Buffer {
  const action = table === undefined ? FR_ACT_PROHIBIT : FR_ACT_TO_TBL;
  return encodeBody(Uint8Array.of(AF_INET6, to?.length ?? 0, from?.length ?? 0, tos, 0, 0, 0, action, 0, 0, 0, 0), {
    [RTA_DST]: to?.length ? addressBytes(to.address) : undefined,
    [RTA_SRC]: from?.length ? addressBytes(from.address) : undefined,
    [FRA_IIFNAME]: arrivingOn === undefined ? undefined : Buffer.from(`${arrivingOn}\0`),
    [RTA_PRIORITY]: uint32(priority),
    [RTA_TABLE]: table === undefined ? undefined : uint32(table),
    [FRA_SUPPRESS_PREFIXLEN]: longerThan === undefined ? undefined : uint32(longerThan),
    [FRA_PROTOCOL]: Uint8Array.of(MARK),
    [FRA_IP_PROTO]: udpPorts && Uint8Array.of(Protocol.Udp),
    [FRA_DPORT_RANGE]: udpPorts && uint32(udpPorts[0] | (udpPorts[1] << 16)),
  });
}

export class Kernel {
  /** Kernels before 5.18 keep no mark on an address, so those added in this run are remembered too. */
  readonly #addedAddresses = new Set<string>();

  constructor(private readonly netlink: Netlink) {}

  /** Adds an object, or renews its lifetimes. */
  add(object: KernelObject, now: number): void {
    const { netlink } = this;
    if (object.type === "address") this.#addAddress(object, now);
    else if (object.type === "neighbour") addRouterNeighbour(netlink, object);
    // For a route that it has, the kernel says EEXIST and takes the new lifetime. NLM_F_REPLACE could hit another's route.
    else if (object.type === "route")
      tolerating(["EEXIST"], () => netlink.set(Family.Route, encodeRoute(object, now), NLM_F_CREATE));
    else tolerating(["EEXIST"], () => netlink.set(Family.Rule, encodeRule(object), NLM_F_CREATE | NLM_F_EXCL));
  }

  remove(object: KernelObject): void {
    const { netlink } = this;
    tolerating(ALREADY_GONE, () => {
      if (object.type === "neighbour") removeRouterNeighbour(netlink, object);
      else if (object.type === "route") netlink.delete(Family.Route, encodeRoute({ ...object, source: undefined }, 0));
      else if (object.type === "rule") netlink.delete(Family.Rule, encodeRule(object));
      else if (this.#addedAddresses.delete(`${object.address}%${object.device}`)) {
        netlink.delete(Family.Address, encodeAddress(object, 0));
      }
    });
  }

  /** Removes what a killed run left on these devices and, for a run with an uplink, what belongs to no device. */
  sweep(devices: readonly number[], hasUplink: boolean): void {
    const { netlink } = this;
    const remove = (family: Family, body: Buffer): void => tolerating(ALREADY_GONE, () => netlink.delete(family, body));
    const everything = uint32(AF_INET6, 0, 0);
    for (const body of netlink.list(Family.Route, everything)) {
      if (body[RTMSG_PROTOCOL] !== MARK) continue;
      const device = decodeAttributes(body, RTMSG_LENGTH).get(RTA_OIF)?.readUInt32LE() ?? 0;
      if (body[RTMSG_TYPE] === RTN_UNREACHABLE ? hasUplink : devices.includes(device)) remove(Family.Route, body);
    }
    for (const body of hasUplink ? netlink.list(Family.Rule, everything) : []) {
      if (decodeAttributes(body, RTMSG_LENGTH).get(FRA_PROTOCOL)?.[0] === MARK) remove(Family.Rule, body);
    }
    for (const found of devices.flatMap((device) => listAddresses(netlink, device))) {
      if (found.isMarked) remove(Family.Address, found.body);
    }
  }

  #addAddress(object: KernelAddress, now: number): void {
    const key = `${object.address}%${object.device}`;
    if (!this.#addedAddresses.has(key)) {
      // One that the kernel made from an advertisement is taken over. One that an administrator set stays theirs.
      const found = listAddresses(this.netlink, object.device).find(({ address }) => address === object.address);
      if (found?.isPermanent) return;
    }
    this.netlink.set(Family.Address, encodeAddress(object, now), NLM_F_CREATE | NLM_F_REPLACE);
    this.#addedAddresses.add(key);
  }
}
