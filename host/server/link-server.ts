import type { Link } from "../links/link.ts";
import { linkLocalOf } from "../net/mac.ts";
import { buildUdp, parseUdp } from "../net/packet.ts";
import { ALL_RELAYS_AND_SERVERS, ALL_SERVERS, SERVER_PORT } from "../wire/index.ts";
import { DhcpServer, type DhcpServerOptions } from "./server.ts";
import type { Peer } from "./types.ts";

export interface LinkServerOptions extends Omit<DhcpServerOptions, "send" | "ownAddress"> {
  /** Unicast addresses to answer at, besides the link-local one. */
  readonly addresses?: readonly string[];
}

/** A server that answers whole IPv6 packets on one link. A configured link with that link's name gets its clients. */
export class LinkServer extends DhcpServer {
  readonly #link: Link;
  readonly #linkLocal: string;
  readonly #listensAt: ReadonlySet<string>;

  constructor(link: Link, options: LinkServerOptions) {
    const { mac } = link;
    if (mac === undefined) throw new RangeError(`the link ${link.name} has no MAC address, which a server needs`);
    const linkLocal = linkLocalOf(mac);
    const send = (payload: Uint8Array, { localAddress, address, port }: Peer): void => {
      const source = options.addresses?.includes(localAddress) ? localAddress : linkLocal;
      link.send(buildUdp({ source, destination: address, sourcePort: SERVER_PORT, destinationPort: port, payload }));
    };
    super({ ...options, send, ownAddress: () => ({ address: linkLocal, mac }) });
    this.#link = link;
    this.#linkLocal = linkLocal;
    this.#listensAt = new Set([ALL_RELAYS_AND_SERVERS, ALL_SERVERS, linkLocal, ...(options.addresses ?? [])]);
  }

  /** The link-local address. */
  get address(): string {
    return this.#linkLocal;
  }

  /** Opens the link. It is open on return if the link opens at once, as one in memory does. */
  start(): void | Promise<void> {
    return this.#link.open({ packet: (packet) => this.#onPacket(packet), carrier: () => {}, drop: () => {} });
  }

  stop(): void | Promise<void> {
    this.close();
    return this.#link.close();
  }

  #onPacket(packet: Uint8Array): void {
    const datagram = parseUdp(packet);
    if (datagram?.destinationPort !== SERVER_PORT || !this.#listensAt.has(datagram.destination)) return;
    const { payload, source, sourcePort, destination } = datagram;
    this.receive(payload, { interface: this.#link.name, address: source, port: sourcePort, localAddress: destination });
  }
}
