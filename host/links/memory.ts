import type { Clock } from "../core/clock.ts";
import { chance, type Random, seededRandom } from "../core/random.ts";
import { readMac } from "../net/mac.ts";
import type { Link, LinkListener } from "./link.ts";

export interface MemoryNetworkOptions {
  readonly clock: Clock;
  /** Default 1. */
  readonly latencyMs?: number;
  /** The chance, from 0 to 1, that one receiver misses one packet. */
  readonly loss?: number;
  readonly random?: Random;
}

let linksMade = 0;

/** A broadcast medium in memory. Every link hears every other, unless `reaches` says otherwise. */
export class MemoryNetwork {
  loss: number;
  reaches: (from: MemoryLink, to: MemoryLink) => boolean = () => true;
  /** Sees every packet as it is sent. */
  tap: ((from: MemoryLink, packet: Uint8Array) => void) | undefined;
  readonly #links: MemoryLink[] = [];
  readonly #clock: Clock;
  readonly #latencyMs: number;
  readonly #random: Random;

  constructor(options: MemoryNetworkOptions) {
    this.#clock = options.clock;
    this.#latencyMs = options.latencyMs ?? 1;
    this.#random = options.random ?? seededRandom(1);
    this.loss = options.loss ?? 0;
  }

  /** Without a MAC, the link gets one that no other link in this process has. */
  link(name: string, mac?: string): MemoryLink {
    const serial = ++linksMade;
    const address = mac ?? readMac(Uint8Array.of(2, 0, 0, serial >> 16, serial >> 8, serial));
    const link: MemoryLink = new MemoryLink(name, address, (packet) => this.#broadcast(link, packet));
    this.#links.push(link);
    return link;
  }

  #broadcast(from: MemoryLink, packet: Uint8Array): void {
    this.tap?.(from, packet);
    const hearers = this.#links.filter(
      (to) => to !== from && this.reaches(from, to) && !chance(this.#random, this.loss),
    );
    this.#clock.at(this.#clock.now() + this.#latencyMs, () => {
      for (const link of hearers) link.inject(packet);
    });
  }
}

export class MemoryLink implements Link {
  readonly name: string;
  mac: string;
  #hasCarrier = true;
  #listener: LinkListener | undefined;
  readonly #transmit: (packet: Uint8Array) => void;

  constructor(name: string, mac: string, transmit: (packet: Uint8Array) => void) {
    this.name = name;
    this.mac = mac;
    this.#transmit = transmit;
  }

  open(listener: LinkListener): void {
    this.#listener = listener;
    listener.carrier(this.#hasCarrier);
  }

  send(packet: Uint8Array): void {
    if (this.#hasCarrier) this.#transmit(packet);
  }

  close(): void {
    this.#listener = undefined;
  }

  setMac(mac: string): void {
    this.mac = mac;
  }

  /** Plugs or unplugs the cable. */
  setCarrier(up: boolean): void {
    this.#hasCarrier = up;
    this.#listener?.carrier(up);
  }

  /** Hands a packet to this link's user as if it had come over the medium. */
  inject(packet: Uint8Array): void {
    if (this.#hasCarrier) this.#listener?.packet(packet);
  }
}
