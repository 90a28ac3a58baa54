/** What the kernel should hold for a given state of the core. It does no I/O. */
import type { LinkRole } from "../config/links.ts";
import type { AddressInfo } from "../gateway/events.ts";
import type { GatewayStatus } from "../gateway/ledger.ts";
import { type Prefix, prefixContains } from "../net/address.ts";
import { CLIENT_PORT, SERVER_PORT } from "../wire/codes.ts";
import { type KernelObject, type KernelRoute, LOCAL_TABLE, MAIN_TABLE, MARK } from "./objects.ts";
import { type LiveRoute, planOwnExit, planRoutes, prefixOf } from "./route-plan.ts";

/** Above every metric that a route option can give, so that any real route to the prefix wins. */
const UNREACHABLE_METRIC = 65_536;
/** Below the 256 of the ff00::/8 that every interface has. */
const MESH_METRIC = 128;
const REALM_LOCAL = ["ff03::", "ff13::", "ff33::", "ff73::"].map((address) => ({ address, length: 16 }));
const GLOBAL_UNICAST = { address: "2000::", length: 3 };
const HOST_LENGTH = 128;
const DHCP_BARRIER_PRIORITY = MARK * 100;

export interface Surroundings {
  readonly now: number;
  /** The interface of each link that has one. */
  readonly devices: ReadonlyMap<string, number>;
  readonly tun?: number | undefined;
  isSilent(router: { device: number; address: string }): boolean;
}

export type CoreState = Pick<GatewayStatus, "links" | "addresses" | "prefixes" | "routes" | "domains">;

function after(seconds: number, now: number): number {
  return now + 1000 * seconds;
}

function planAddress(info: AddressInfo, device: number, length: number, now: number): KernelObject {
  // An optimistic address is used only when there is no other, like a deprecated one (RFC 4429 §3.1).
  const preferredUntil = info.state === "preferred" ? after(Math.max(info.preferredSeconds, 1), now) : 0;
  return {
    type: "address",
    device,
    address: info.address,
    length,
    validUntil: after(info.validSeconds, now),
    preferredUntil,
  };
}

/** Only the kernel can mark an address as temporary, so the default route has to say that it comes first. */
function temporarySource(addresses: readonly AddressInfo[], link: string): string | undefined {
  const usable = addresses.filter((info) => info.link === link && info.state === "preferred" && isTemporary(info));
  return usable.find(({ address }) => prefixContains(GLOBAL_UNICAST, address))?.address;
}

function isTemporary({ origin }: AddressInfo): boolean {
  return origin === "temporary" || origin === "dhcp-temporary";
}

function planOwnExits({ links, addresses, prefixes }: CoreState, routes: readonly LiveRoute[]): KernelObject[] {
  if (links.filter(({ role }) => role === "uplink").length < 2) return [];
  return links.flatMap(({ name, role }, index) => {
    const own = <Info extends { link: string }>(infos: readonly Info[]): Info[] =>
      infos.filter(({ link }) => link === name);
    const hosts = own(addresses).flatMap(({ address, origin }) =>
      origin === "link-local" ? [] : { address, length: HOST_LENGTH },
    );
    return role === "uplink" ? planOwnExit(index, own(routes), [...hosts, ...own(prefixes).map(prefixOf)]) : [];
  });
}

function liveRoutes(
  { links, routes, prefixes, addresses }: CoreState,
  { now, devices, isSilent }: Surroundings,
): LiveRoute[] {
  // The part that was left out of a delegated prefix lies upstream (RFC 6603), not under the unreachable route.
  const upstream = prefixes.flatMap(({ excluded, link }) =>
    routes.flatMap((route) =>
      excluded && route.link === link && route.prefix === "::/0" ? [{ ...route, prefix: excluded }] : [],
    ),
  );
  return [...routes, ...upstream].flatMap((route) => {
    const device = devices.get(route.link);
    const link = links.find(({ name }) => name === route.link);
    if (device === undefined || !link?.up) return [];
    const source = route.prefix === "::/0" ? temporarySource(addresses, route.link) : undefined;
    const silent = route.via !== undefined && isSilent({ device, address: route.via });
    return [
      {
        ...route,
        device,
        source,
        linkMetric: link.metric,
        validUntil: after(route.validSeconds, now),
        isSilent: silent,
      },
    ];
  });
}

/** Sockets that name no interface reach the mesh for realm-local groups, and for the address of every domain. */
function planTun(device: number, { addresses, domains }: CoreState, now: number): KernelObject[] {
  const groups = [...REALM_LOCAL, ...domains.map(({ address }) => ({ address, length: HOST_LENGTH }))];
  // For multicast the kernel takes a source from the outgoing interface only.
  const sources = addresses.filter((info) => info.origin !== "link-local" && !isTemporary(info));
  const route = { type: "route", device, metric: MESH_METRIC, table: LOCAL_TABLE, validUntil: Infinity } as const;
  return [
    ...groups.map((group): KernelRoute => ({ ...route, ...group })),
    ...sources.map((info) => planAddress(info, device, HOST_LENGTH, now)),
  ];
}

export function plan(state: CoreState, surroundings: Surroundings): KernelObject[] {
  const { now, devices, tun } = surroundings;
  const routes = liveRoutes(state, surroundings);
  const addresses = state.addresses.flatMap((info) => {
    const device = devices.get(info.link);
    // The link-local address is in the kernel before the link counts as up.
    return device === undefined || info.origin === "link-local"
      ? []
      : [planAddress(info, device, info.prefixLength, now)];
  });
  const neighbours = routes.flatMap(({ device, via, mac, isSilent }): KernelObject[] =>
    via && mac && !isSilent ? [{ type: "neighbour", device, address: via, mac }] : [],
  );
  // Without it, packets for unused parts of the prefix would bounce between here and upstream (RFC 7084 WPD-5).
  // The kernel keeps no lifetime for such a route.
  const unreachable = state.prefixes.flatMap((info): KernelRoute[] => {
    const route = { type: "route", ...prefixOf(info), metric: UNREACHABLE_METRIC, table: MAIN_TABLE } as const;
    return devices.has(info.link) ? [{ ...route, validUntil: Infinity }] : [];
  });
  return [
    ...addresses,
    ...neighbours,
    ...planRoutes(routes),
    ...planOwnExits(state, routes),
    ...unreachable,
    ...(tun ? planTun(tun, state, now) : []),
  ];
}

/** Keeps the kernel from forwarding DHCPv6 that comes from outside, unless it comes from one of `peers`. */
export function planDhcpBarrier(
  links: readonly { name: string; role: LinkRole }[],
  peers: readonly Prefix[],
): KernelObject[] {
  if (!links.some(({ role }) => role === "mesh")) return [];
  return links
    .filter(({ role }) => role !== "mesh")
    .flatMap(({ name }) => {
      const rule = { type: "rule", arrivingOn: name, udpPorts: [CLIENT_PORT, SERVER_PORT] } as const;
      return [
        ...peers.map((from) => ({ ...rule, priority: DHCP_BARRIER_PRIORITY, from, table: MAIN_TABLE })),
        { ...rule, priority: DHCP_BARRIER_PRIORITY + 1 },
      ];
    });
}
