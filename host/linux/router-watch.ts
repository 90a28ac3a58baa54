import type { Clock, Timer } from "../core/clock.ts";
import { tolerating } from "../daemon/error-code.ts";
import type { Descriptor } from "./descriptor.ts";
import { listDevices } from "./devices.ts";
import { decodeNeighbour, probeNeighbour } from "./neighbours.ts";
import { Announcements, Family, type Message, type Netlink, subscribe } from "./netlink.ts";

const PROBE_INTERVAL_MS = 10_000;

export interface Router {
  readonly device: number;
  readonly address: string;
}

function keyOf({ device, address }: Router): string {
  return `${address}%${device}`;
}

/** The kernel fails every neighbour of a link that goes down, and tells of that first. */
function hasCarrier(netlink: Netlink, device: number): boolean {
  return listDevices(netlink).some((found) => found.index === device && found.hasCarrier);
}

/**
 * Knows which routers have stopped answering. A kernel that forwards keeps using such a router even when it has
 * another, so the choice of RFC 4861 §6.3.6 is made here, from the kernel's own unreachability detection.
 */
export class RouterWatch {
  #routers = new Set<string>();
  readonly #silent = new Map<string, Router>();
  readonly #announcements: Descriptor;
  #timer: Timer | undefined;

  constructor(
    private readonly netlink: Netlink,
    private readonly clock: Clock,
    private readonly onChange: (router: Router, isReachable: boolean) => void,
  ) {
    this.#announcements = subscribe(Announcements.Neighbours, (message) => this.#hear(message));
  }

  watch(routers: readonly Router[]): void {
    this.#routers = new Set(routers.map(keyOf));
    for (const key of this.#silent.keys()) if (!this.#routers.has(key)) this.#silent.delete(key);
  }

  isSilent(router: Router): boolean {
    return this.#silent.has(keyOf(router));
  }

  close(): void {
    this.#timer?.cancel();
    this.#announcements.close();
  }

  #hear(message: Message | undefined): void {
    const found = message?.type === Family.Neighbour ? decodeNeighbour(message.body) : undefined;
    if (!found || !this.#routers.has(keyOf(found))) return;
    if (found.isReachable && this.#silent.delete(keyOf(found))) this.onChange(found, true);
    else if (found.hasFailed && !this.isSilent(found) && hasCarrier(this.netlink, found.device)) {
      this.#silent.set(keyOf(found), found);
      // The kernel says the same of an entry that someone deleted. Then this brings the router back at once.
      this.#probe(found);
      this.#probeLater();
      this.onChange(found, false);
    }
  }

  #probe({ device, address }: Router): void {
    tolerating(["ENODEV", "ENOBUFS", "EINVAL"], () => probeNeighbour(this.netlink, device, address));
  }

  /** No traffic goes to a router that was passed over, so nothing else would notice that it is back. */
  #probeLater(): void {
    this.#timer ??= this.clock.at(this.clock.now() + PROBE_INTERVAL_MS, () => {
      this.#timer = undefined;
      for (const router of this.#silent.values()) this.#probe(router);
      if (this.#silent.size > 0) this.#probeLater();
    });
  }
}
