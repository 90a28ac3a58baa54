import { addressBytes } from "../net/address.ts";
import { AF_INET6, Descriptor, IPPROTO_IPV6, SOCK_DGRAM, uint32 } from "./descriptor.ts";
import { socketAddress } from "./packet-sockets.ts";

const MCAST_JOIN_GROUP = 42;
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

/**
 * The multicast groups of one interface. The kernel reports them by MLD. Each membership has a socket of its own, so
 * that the kernel merges the source filters (RFC 3810 §4.2), and closing the socket leaves.
 */
export class Groups {
  readonly #sockets = new Map<string, Descriptor | undefined>();
  #device: number | undefined;

  join(group: string, source?: string): void {
    const key = source === undefined ? group : `${group} ${source}`;
    if (!this.#sockets.get(key)) this.#open(key);
  }

  leave(group: string, source?: string): void {
    const key = source === undefined ? group : `${group} ${source}`;
    this.#sockets.get(key)?.close();
    this.#sockets.delete(key);
  }

  /** Takes the memberships along to a new interface, or keeps them in mind while there is none. */
  moveTo(device: number | undefined): void {
    this.#device = device;
    for (const [key, socket] of this.#sockets) {
      socket?.close();
      this.#open(key);
    }
  }

  #open(key: string): void {
    const device = this.#device;
    this.#sockets.set(key, undefined);
    if (device === undefined) return;
    const addresses = key.split(" ");
    const option = addresses.length === 1 ? MCAST_JOIN_GROUP : MCAST_JOIN_SOURCE_GROUP;
    const join = (socket: Descriptor): void => socket.setOption(IPPROTO_IPV6, option, request(device, addresses));
    this.#sockets.set(key, Descriptor.socket(AF_INET6, SOCK_DGRAM).setUp(join));
  }
}
