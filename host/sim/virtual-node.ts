import { EventEmitter } from "node:events";
import type { MulticastOptions } from "../gateway/datagram.ts";
import type { EventName, EventNamed, GatewayEvent, SavedState } from "../gateway/events.ts";
import { Gateway, type GatewayOptions } from "../gateway/gateway.ts";
import type { Link, LinkListener } from "../links/link.ts";
import { readMac } from "../net/mac.ts";
import type { Medium } from "./medium.ts";

type Events = { [Name in EventName]: [EventNamed<Name>] } & { event: [GatewayEvent] };

/** A node's place on the shared channel. */
export class RadioLink implements Link {
  readonly name = "mesh";
  mac: string;
  /** The index of the node that the latest packet came from. */
  lastHeard: number;
  #hasCarrier = true;
  #listener: LinkListener | undefined;

  constructor(
    private readonly medium: Medium,
    private readonly index: number,
  ) {
    this.mac = readMac(Uint8Array.of(2, 0, 0, 0, index >> 8, index));
    this.lastHeard = index;
  }

  open(listener: LinkListener): void {
    this.#listener = listener;
    this.setCarrier(this.#hasCarrier);
  }

  send(packet: Uint8Array): void {
    this.medium.send(this.index, packet);
  }

  close(): void {
    this.#listener = undefined;
    this.medium.powerOff(this.index);
  }

  setMac(mac: string): void {
    this.mac = mac;
  }

  /** Turns the radio off or on, and tells the module so. */
  setCarrier(up: boolean): void {
    this.#hasCarrier = up;
    const listener = this.#listener;
    if (!up || !listener) this.medium.powerOff(this.index);
    else {
      this.medium.powerOn(this.index, (packet, from) => {
        this.lastHeard = from;
        listener.packet(packet);
      });
    }
    listener?.carrier(up);
  }
}

/** A device in a virtual mesh. It emits the events of its Gateway, and keeps its listeners through a restart. */
export class VirtualNode extends EventEmitter<Events> {
  /** What its flash holds, which it starts from when the power comes back. */
  saved: SavedState | undefined;
  #gateway: Gateway | undefined;

  constructor(
    readonly name: string,
    readonly radio: RadioLink,
    private readonly options: GatewayOptions,
  ) {
    super();
  }

  /** The running instance: a new one after each restart, and none while the power is off. */
  get gateway(): Gateway | undefined {
    return this.#gateway;
  }

  multicast(options: MulticastOptions): void {
    if (!this.#gateway) throw new Error(`${this.name} has no power; call powerOn() first`);
    this.#gateway.multicast(options);
  }

  powerOn(): void {
    if (this.#gateway) return;
    this.#gateway = new Gateway({ ...this.options, mesh: this.radio, saved: this.saved });
    const emitter = this as EventEmitter;
    this.#gateway.on("event", (event) => {
      if (event.event === "save") this.saved = { state: event.state, date: event.date };
      emitter.emit(event.event, event);
      emitter.emit("event", event);
    });
    // Virtual links open and close at once, so there is nothing to wait for.
    void this.#gateway.start();
  }

  /** A power cut: nothing is sent or saved first. */
  powerOff(): void {
    void this.#gateway?.halt();
    this.#gateway = undefined;
  }
}
