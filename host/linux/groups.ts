import { addressBytes } from "../net/address.ts";
import { AF_INET6, Descriptor, IPPROTO_IPV6, SOCK_DGRAM, socketAddress, uint32 } from "./descriptor.ts";

const MCAST_JOIN_GROUP = 42;
const MCAST_BLOCK_SOURCE = 43;
const MCAST_JOIN_SOURCE_GROUP = 46;
const SOCKADDR_STORAGE_LENGTH = 128;

/** struct group_req, or struct group_source_req with two addresses. They are aligned as a pointer is. */
function request(device: number, addresses: string[]): Buffer {
  const index = process.arch.endsWith("64") ? uint32(device, 0) : uint32(device);
  const stored = addresses.map((address) =>
    Buffer.concat([socketAddress(addressBytes(address))], SOCKADDR_STORAGE_LENGTH),
  );
  return Buffer.concat([index, ...stored]);
}

export interface SourceFilter {
  readonly mode: "include" | "exclude";
  readonly sources: readonly string[];
}

export const ANY_SOURCE: SourceFilter = { mode: "exclude", sources: [] };
export const NO_SOURCE: SourceFilter = { mode: "include", sources: [] };

interface Membership {
  readonly group: string;
  readonly filter: SourceFilter;
  readonly socket: Descriptor | undefined;
}

function openMembership(device: number, group: string, { mode, sources }: SourceFilter): Descriptor {
  return Descriptor.socket(AF_INET6, SOCK_DGRAM).setUp((socket) => {
    if (mode === "exclude") socket.setOption(IPPROTO_IPV6, MCAST_JOIN_GROUP, request(device, [group]));
    const option = mode === "exclude" ? MCAST_BLOCK_SOURCE : MCAST_JOIN_SOURCE_GROUP;
    for (const source of sources) socket.setOption(IPPROTO_IPV6, option, request(device, [group, source]));
  });
}

/** Multicast groups of one interface. Each has a socket, so the kernel merges the filters and reports them by MLD. */
export class Groups {
  readonly #memberships = new Map<string, Membership>();
  #device: number | undefined;

  set(group: string, filter: SourceFilter): void {
    const old = this.#memberships.get(group);
    // The new socket comes before the old one goes, so that routers hear only of the difference.
    if (filter.mode === "include" && filter.sources.length === 0) this.#memberships.delete(group);
    else {
      const socket = this.#device === undefined ? undefined : openMembership(this.#device, group, filter);
      this.#memberships.set(group, { group, filter, socket });
    }
    old?.socket?.close();
  }

  /** Takes the memberships along to a new interface, or keeps them in mind while there is none. */
  moveTo(device: number | undefined): void {
    this.#device = device;
    for (const { group, filter } of this.#memberships.values()) this.set(group, filter);
  }
}
