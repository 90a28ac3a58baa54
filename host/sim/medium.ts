import type { Clock } from "../core/clock.ts";
import { chance, type Random } from "../core/random.ts";
import { airTimeMs, type RadioProfile } from "./radio-profiles.ts";
import { below } from "./random.ts";
import type { Topology } from "./topology/topology.ts";

export interface RadioCounters {
  /** Receptions spoilt by another sender, or missed because the receiver was sending. */
  collisions: number;
  /** Packets that found the sender's queue full. */
  queueDrops: number;
  /** Packets given up because the channel stayed busy. */
  busyDrops: number;
}

/** A packet as it goes on the air. */
export interface Transmission {
  /** The index of the sender. */
  readonly node: number;
  readonly packet: Uint8Array;
  readonly airTimeMs: number;
}

export type Receiver = (packet: Uint8Array, from: number) => void;

class Station {
  readonly hearers: { station: Station; loss: number }[] = [];
  /** Absent while the power is off. */
  receiver?: Receiver;
  /** The first packet is the one that contends for the channel, or is on it. A power cut replaces the array. */
  queue: Uint8Array[] = [];
  /** How many transmissions reach this station now, its own among them. */
  signals = 0;
  /** The transmission that it has had to itself since it began. */
  clearSignal?: Transmission;

  constructor(readonly index: number) {}

  signalBegins(transmission: Transmission): void {
    this.clearSignal = this.signals++ === 0 && this.receiver ? transmission : undefined;
  }
}

/** One shared channel: air time, carrier sense, half duplex, collisions and loss. */
export class Medium {
  readonly counters: RadioCounters = { collisions: 0, queueDrops: 0, busyDrops: 0 };
  readonly #stations: Station[];
  readonly #walls = new Set<ReadonlySet<number>>();
  readonly #taps: ((transmission: Transmission) => void)[] = [];

  constructor(
    topology: Topology,
    private readonly radio: RadioProfile,
    private readonly clock: Clock,
    private readonly random: Random,
  ) {
    this.#stations = topology.hops.map((_, index) => new Station(index));
    topology.hops.forEach((hops, node) => {
      for (const { to, loss } of hops) this.#station(node).hearers.push({ station: this.#station(to), loss });
    });
  }

  powerOn(node: number, receiver: Receiver): void {
    this.#station(node).receiver = receiver;
  }

  /** What the node has queued is lost, and so is a packet that it is sending or receiving. */
  powerOff(node: number): void {
    Object.assign(this.#station(node), { receiver: undefined, clearSignal: undefined, queue: [] });
  }

  /** Nothing passes between `side` and the other nodes until the returned function is called. */
  partition(side: Iterable<number>): () => void {
    const wall = new Set(side);
    this.#walls.add(wall);
    return () => this.#walls.delete(wall);
  }

  /** Calls `listener` at the start of every transmission. */
  tap(listener: (transmission: Transmission) => void): void {
    this.#taps.push(listener);
  }

  send(node: number, packet: Uint8Array): void {
    const station = this.#station(node);
    if (!station.receiver) return;
    if (station.queue.length >= this.radio.queuePackets) this.counters.queueDrops++;
    else if (station.queue.push(packet) === 1) this.#contend(station, station.queue, 0);
  }

  #station(node: number): Station {
    const station = this.#stations[node];
    if (!station) throw new RangeError(`the topology has no node ${node}`);
    return station;
  }

  #contend(station: Station, queue: Uint8Array[], backoffs: number): void {
    const { minBackoffExponent, maxBackoffExponent, backoffSlotMs, maxBackoffs, turnaroundMs } = this.radio;
    const slots = below(this.random, 2 ** Math.min(minBackoffExponent + backoffs, maxBackoffExponent));
    this.clock.at(this.clock.now() + slots * backoffSlotMs, () => {
      if (station.signals === 0) this.clock.at(this.clock.now() + turnaroundMs, () => this.#transmit(station, queue));
      else if (backoffs < maxBackoffs) this.#contend(station, queue, backoffs + 1);
      else {
        this.counters.busyDrops++;
        this.#takeNext(station, queue);
      }
    });
  }

  #transmit(sender: Station, queue: Uint8Array[]): void {
    const [packet] = queue;
    if (!packet || queue !== sender.queue) return;
    const transmission = { node: sender.index, packet, airTimeMs: airTimeMs(this.radio, packet.length) };
    const hearers = this.#hearersOf(sender);
    sender.signalBegins(transmission);
    for (const { station } of hearers) station.signalBegins(transmission);
    for (const tap of this.#taps) tap(transmission);

    this.clock.at(this.clock.now() + transmission.airTimeMs, () => {
      sender.signals--;
      for (const { station, loss } of hearers) {
        station.signals--;
        if (!station.receiver || queue !== sender.queue) continue;
        if (station.clearSignal !== transmission) this.counters.collisions++;
        else if (!chance(this.random, loss)) station.receiver(packet, sender.index);
      }
      this.#takeNext(sender, queue);
    });
  }

  #takeNext(station: Station, queue: Uint8Array[]): void {
    queue.shift();
    if (queue.length > 0 && queue === station.queue) this.#contend(station, queue, 0);
  }

  #hearersOf({ index, hearers }: Station): Station["hearers"] {
    let heard = hearers;
    for (const wall of this.#walls) heard = heard.filter(({ station }) => wall.has(station.index) === wall.has(index));
    return heard;
  }
}
