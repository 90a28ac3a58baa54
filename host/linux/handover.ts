/** What the kernel took from advertisements before sixgate came. Nothing renews or withdraws it any more. */
import type { Clock, Timer } from "../core/clock.ts";
import { addressBytes, prefixContains } from "../net/address.ts";
import { Protocol } from "../net/packet.ts";
import { deprecateAddress, listAddresses } from "./addresses.ts";
import { AF_INET6, Descriptor, IPPROTO_IPV6, SOCK_RAW, socketAddress, uint32 } from "./descriptor.ts";
import type { Device } from "./devices.ts";
import { Family, type Netlink } from "./netlink.ts";
import { listRoutes } from "./routes.ts";
import type { System } from "./system.ts";

const RTPROT_KERNEL = 2;
const RTPROT_RA = 9;
const IPV6_MULTICAST_HOPS = 18;
const ON_LINK_HOP_LIMIT = 255;
const ALL_ROUTERS = "ff02::2";
const ROUTER_SOLICITATION = Uint8Array.of(133, 0, 0, 0, 0, 0, 0, 0);
/** The least that an advertisement could leave them (RFC 4862 §5.5.3 e). */
const TWO_HOURS_S = 7200;
/** By then every router has answered the core's solicitation, and the core's own addresses are in use. */
const DELAY_MS = 5000;

/**
 * Removes the routes. The addresses are only deprecated and cut short, since whoever started sixgate may be logged in
 * through one. Returns whether there was anything.
 */
function takeOver(netlink: Netlink, device: number): boolean {
  const addresses = listAddresses(netlink, device);
  const formed = addresses.filter(({ isAutoconfigured }) => isAutoconfigured);
  const others = addresses.filter((found) => !found.isAutoconfigured && !found.isTemporary && !found.isMarked);
  const routes = listRoutes(netlink).filter((route) => {
    if (route.device !== device || !route.isInMainTable) return false;
    // The kernel's own on-link routes come from an address or else from an advertisement.
    const hasAddress = others.some(({ peer }) => prefixContains(route.prefix, peer));
    return route.protocol === RTPROT_RA || (route.protocol === RTPROT_KERNEL && !hasAddress);
  });
  for (const { body } of routes) netlink.delete(Family.Route, body);
  for (const found of formed) deprecateAddress(netlink, found, TWO_HOURS_S);
  return formed.length + routes.length > 0;
}

/** The kernel does not solicit when `accept_ra` comes back, and would be without a route until the next advertisement. */
function handBack(device: number): void {
  Descriptor.socket(AF_INET6, SOCK_RAW, Protocol.Icmpv6)
    .setUp((socket) => {
      socket.setOption(IPPROTO_IPV6, IPV6_MULTICAST_HOPS, uint32(ON_LINK_HOP_LIMIT));
      socket.send(ROUTER_SOLICITATION, socketAddress(addressBytes(ALL_ROUTERS), 0, device));
    })
    .close();
}

export class Handover {
  readonly #timers = new Map<string, Timer>();
  readonly #taken = new Set<number>();

  constructor(
    private readonly system: System,
    private readonly clock: Clock,
  ) {}

  /** Until a router is heard, what the kernel has is all that there is. */
  hearRouter(device: Device | undefined): void {
    if (!device || this.#timers.has(device.name)) return;
    const { system, clock } = this;
    const take = (): void => {
      if (takeOver(system.netlink, device.index)) this.#taken.add(device.index);
    };
    const what = `take over from the kernel on ${device.name}`;
    this.#timers.set(
      device.name,
      clock.at(clock.now() + DELAY_MS, () => system.attempt(what, take)),
    );
  }

  /** Call it once the kernel's settings are back. */
  close(): void {
    for (const timer of this.#timers.values()) timer.cancel();
    for (const device of this.#taken) handBack(device);
  }
}
