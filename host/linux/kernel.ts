/** Puts objects in the kernel and takes them out. Each carries a mark, and only what carries it is ever removed. */
import { tolerating } from "../daemon/error-code.ts";
import { decodeAddress, encodeAddress, listAddresses } from "./addresses.ts";
import type { Descriptor } from "./descriptor.ts";
import { addRouterNeighbour, removeRouterNeighbour } from "./neighbours.ts";
import {
  Announcements,
  DELETE,
  Family,
  type Message,
  type Netlink,
  NLM_F_CREATE,
  NLM_F_EXCL,
  NLM_F_REPLACE,
  subscribe,
} from "./netlink.ts";
import { type KernelAddress, type KernelObject, MARK } from "./objects.ts";
import { decodeRoute, encodeRoute, encodeRule, isMarkedRule, listRoutes, listRules } from "./routes.ts";

const ALREADY_GONE = ["ESRCH", "ENOENT", "ENODEV", "ENXIO", "EADDRNOTAVAIL"];

function isLoss({ type, body }: Message): boolean {
  if (type === Family.Address + DELETE) return decodeAddress(body).isMarked;
  if (type === Family.Route + DELETE) return decodeRoute(body).protocol === MARK;
  return type === Family.Rule + DELETE && isMarkedRule(body);
}

/** Calls back when something that carries the mark may have left the kernel, whoever took it out. */
export function watchLosses(onLoss: () => void): Descriptor {
  return subscribe(Announcements.Addresses | Announcements.Routes | Announcements.Rules, (message) => {
    if (!message || isLoss(message)) onLoss();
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

  /** Removes what a killed run left on these devices and, unless it may be another daemon's, what belongs to no device. */
  sweep(devices: readonly number[], isOnlyRouter: boolean): void {
    const { netlink } = this;
    const remove = (family: Family, body: Buffer): void => tolerating(ALREADY_GONE, () => netlink.delete(family, body));
    for (const { protocol, isUnreachable, device, body } of listRoutes(netlink)) {
      if (protocol === MARK && (isUnreachable ? isOnlyRouter : devices.includes(device))) remove(Family.Route, body);
    }
    for (const body of isOnlyRouter ? listRules(netlink).filter(isMarkedRule) : []) remove(Family.Rule, body);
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
