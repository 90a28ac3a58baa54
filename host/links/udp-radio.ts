import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import { chance, type Random, systemRandom } from "../core/random.ts";
import { messageOf } from "../errors.ts";
import type { Link, LinkListener } from "./link.ts";
import { MeshEndpoint } from "./mesh-frame-endpoint.ts";
import { formatUdpAddress, type UdpAddress, type UdpRadioAddresses } from "./udp-radio-address.ts";

export interface UdpRadioOptions extends UdpRadioAddresses {
  /** 32 bytes. With a key, frames are authenticated and replays are dropped. */
  readonly key?: Uint8Array | undefined;
  readonly name?: string;
  readonly mac?: string;
  /** Decides which frames are lost. Sessions and nonces never come from it. */
  readonly random?: Random;
}

const BIND_FAILURES: Readonly<Record<string, string>> = {
  EADDRINUSE: "the port is in use; stop the program that holds it, or choose another",
  EADDRNOTAVAIL: "this machine has no such address; give one of its own",
  EACCES: "the port needs privileges; choose one above 1023",
};

/** A broadcast radio made of UDP: each frame goes to every peer. The frames are those that boards put on the air. */
export class UdpRadio implements Link {
  readonly name: string;
  mac: string | undefined;
  readonly #options: UdpRadioOptions;
  readonly #peers: UdpAddress[];
  readonly #endpoint: MeshEndpoint;
  readonly #sending = new Set<Promise<void>>();
  #socket: Socket | undefined;
  #listener: LinkListener | undefined;

  constructor(options: UdpRadioOptions) {
    this.name = options.name ?? `udp:${formatUdpAddress(options.listen)}`;
    this.mac = options.mac;
    this.#options = options;
    this.#peers = [...(options.peers ?? [])];
    this.#endpoint = new MeshEndpoint({
      key: options.key,
      transmit: (frame) => this.#broadcast(frame),
      dropped: (reason) => this.#drop(`frame-${reason}`),
    });
  }

  /** Takes the port, which `open` otherwise does. With port 0, call this first to learn what to tell the peers. */
  async bind(): Promise<UdpAddress> {
    this.#socket ??= await this.#listen();
    const { address, port } = this.#socket.address();
    return { address, port };
  }

  /** Puts a radio in range of this one. Range is one way: the other needs this one as a peer too. */
  addPeer(peer: UdpAddress): void {
    this.#peers.push(peer);
  }

  async open(listener: LinkListener): Promise<void> {
    await this.bind();
    this.#listener = listener;
    this.#endpoint.greet();
    listener.carrier(true);
  }

  send(packet: Uint8Array): void {
    this.#endpoint.send(packet);
  }

  /** Frames that were sent before this still leave: the last is often a Release. */
  async close(): Promise<void> {
    const socket = this.#socket;
    this.#socket = undefined;
    this.#listener = undefined;
    await Promise.all(this.#sending);
    if (socket) await once(socket.close(), "close");
  }

  setMac(mac: string): void {
    this.mac = mac;
  }

  async #listen(): Promise<Socket> {
    const { listen } = this.#options;
    const socket = createSocket(isIPv6(listen.address) ? "udp6" : "udp4");
    try {
      await once(socket.bind(listen.port, listen.address), "listening");
    } catch (error) {
      socket.close();
      const cause = BIND_FAILURES[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
      throw new Error(`the UDP radio cannot listen on ${formatUdpAddress(listen)}: ${cause}`);
    }
    socket.on("error", () => this.#drop("receive-failed"));
    socket.on("message", (frame) => {
      const packet = this.#listener && this.#endpoint.receive(frame);
      if (packet) this.#listener?.packet(packet);
    });
    return socket;
  }

  #broadcast(frame: Uint8Array): void {
    const { random = systemRandom, loss = 0 } = this.#options;
    const socket = this.#socket;
    if (!socket) return;
    for (const peer of this.#peers) {
      if (chance(random, loss)) {
        this.#drop("simulated-loss");
        continue;
      }
      const sent: Promise<void> = new Promise<void>((resolve, reject) => {
        socket.send(frame, peer.port, peer.address, (error) => (error ? reject(error) : resolve()));
      })
        .catch(() => this.#drop("send-failed"))
        .finally(() => this.#sending.delete(sent));
      this.#sending.add(sent);
    }
  }

  /** Deferred, since a link never calls its listener from inside `send`. */
  #drop(reason: string): void {
    queueMicrotask(() => this.#listener?.drop(reason));
  }
}
