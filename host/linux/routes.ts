/** Routes and routing rules, as netlink has them. */

import { addressBytes, type Prefix, readAddress } from "../net/address.ts";
import { Protocol } from "../net/packet.ts";
import { AF_INET6, uint32 } from "./descriptor.ts";
import { MULTICAST } from "./ipv6-header.ts";
import { decodeAttributes, encodeBody, Family, type Netlink } from "./netlink.ts";
import { type KernelRoute, type KernelRule, MAIN_TABLE, MARK, secondsLeft } from "./objects.ts";

/** struct rtmsg and struct fib_rule_hdr are laid out alike. */
const RTMSG_LENGTH = 12;
const RTMSG_DST_LEN = 1;
const RTMSG_TABLE = 4;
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

export function encodeRoute(route: KernelRoute, now: number): Buffer {
  const destination = addressBytes(route.address);
  const type =
    route.device === undefined ? RTN_UNREACHABLE : destination[0] === MULTICAST ? RTN_MULTICAST : RTN_UNICAST;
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

export function encodeRule({
  from,
  to,
  tos = 0,
  table,
  arrivingOn,
  udpPorts,
  longerThan,
  priority,
}: KernelRule): Buffer {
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

export interface FoundRoute {
  readonly prefix: Prefix;
  readonly device: number;
  readonly protocol: number;
  readonly isInMainTable: boolean;
  readonly isUnreachable: boolean;
  /** As the kernel listed it, which is also how it is deleted. */
  readonly body: Buffer;
}

export function decodeRoute(body: Buffer): FoundRoute {
  const attributes = decodeAttributes(body, RTMSG_LENGTH);
  const address = readAddress(attributes.get(RTA_DST) ?? new Uint8Array(16));
  return {
    prefix: { address, length: body.readUInt8(RTMSG_DST_LEN) },
    device: attributes.get(RTA_OIF)?.readUInt32LE() ?? 0,
    protocol: body.readUInt8(RTMSG_PROTOCOL),
    isInMainTable: body[RTMSG_TABLE] === MAIN_TABLE,
    isUnreachable: body[RTMSG_TYPE] === RTN_UNREACHABLE,
    body,
  };
}

export function listRoutes(netlink: Netlink): FoundRoute[] {
  return netlink.list(Family.Route, uint32(AF_INET6, 0, 0)).map(decodeRoute);
}

export function isMarkedRule(body: Buffer): boolean {
  return decodeAttributes(body, RTMSG_LENGTH).get(FRA_PROTOCOL)?.[0] === MARK;
}

export function listRules(netlink: Netlink): Buffer[] {
  return netlink.list(Family.Rule, uint32(AF_INET6, 0, 0));
}
