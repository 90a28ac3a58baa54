import { EventEmitter } from "node:events";
import { encodeConfig, linkMetric } from "../config/encode.ts";
import { LINK_ROLES } from "../config/links.ts";
import { type Config, type ConfigInput, resolveConfig, withLinks } from "../config/schema.ts";
import { type Clock, systemClock, type Timer } from "../core/clock.ts";
import { type CallArguments, Core, type CoreEvent, type CoreOptions } from "../core/core.ts";
import { type Random, systemRandom } from "../core/random.ts";
import { Call, Entry, EventKind, Result, UNKNOWN_DOWNTIME } from "../generated/boundary.ts";
import type { Link } from "../links/link.ts";
import { isLinkLocal, UNSPECIFIED } from "../net/address.ts";
import { MAC_LENGTH, macBytes } from "../net/mac.ts";
import { buildMulticast, type MulticastOptions } from "./datagram.ts";
import { describeEntry } from "./entries.ts";
import type { EntryEvent, EventName, EventNamed, GatewayEvent, SavedState } from "./events.ts";
import { count, type GatewayStatus, Ledger } from "./ledger.ts";
import { translate } from "./translate.ts";

export interface GatewayOptions extends Pick<CoreOptions, "module" | "trace"> {
  /** A `[[link]]` table of the configuration with a link's name gives that link its settings. */
  readonly uplink?: Link | readonly Link[];
  readonly mesh?: Link | readonly Link[];
  readonly lan?: Link | readonly Link[];
  readonly config?: ConfigInput | Config;
  /** The last `save` event of an earlier run. */
  readonly saved?: SavedState;
  readonly clock?: Clock;
  readonly random?: Random;
}

type Events = { [Name in EventName]: [EventNamed<Name>] } & { event: [GatewayEvent] };

const YEAR_2000 = Date.UTC(2000, 0, 1);

/**
 * One instance of the module on its links: a gateway, or with a mesh link alone, a mesh node. Each event is emitted
 * under its own name and under "event". A listener may call any method.
 */
export class Gateway extends EventEmitter<Events> {
  /** With every link in it, in the order of the module's link numbers. */
  readonly config: Config;
  readonly #core: Core;
  readonly #clock: Clock;
  readonly #saved: SavedState | undefined;
  readonly #links: readonly (Link | undefined)[];
  readonly #ledger: Ledger;
  readonly #members = new Map<string, number>();
  readonly #carriers = new Set<number>();
  #phase: "new" | "running" | "halted" = "new";
  #timer: (Timer & { time: number }) | undefined;
  #isDraining = false;
  #closed: Promise<unknown> | undefined;
  #onHalt: (() => void)[] = [];

  constructor(options: GatewayOptions) {
    super();
    const links = LINK_ROLES.flatMap((role) =>
      [options[role] ?? []].flat().map((link) => ({ link, role, name: link.name })),
    );
    const twice = links.find(({ name }, index) => links.findIndex((other) => other.name === name) !== index);
    if (twice) throw new RangeError(`two links are named ${JSON.stringify(twice.name)}; give each its own name`);
    this.config = withLinks(resolveConfig(options.config), links);
    this.#links = this.config.link.map(({ name }) => links.find((link) => link.name === name)?.link);
    this.#ledger = new Ledger(
      this.config.link.map(({ name, role }, index) => ({ name, role, metric: linkMetric(this.config, index) })),
    );
    this.#saved = options.saved;
    const clock = options.clock ?? systemClock;
    this.#clock = clock;
    this.#core = new Core({
      module: options.module,
      trace: options.trace,
      now: () => clock.now(),
      random: options.random ?? systemRandom,
    });
    const result = this.#core.call(Call.Configure, {
      data: encodeConfig(this.config, this.#core.features ? "full" : "lite"),
    });
    if (result !== Result.Ok) throw new Error(`the module refused its configuration: ${Result[result]}`);
  }

  /** With links that open at once, such as those in memory, it is running when this returns. */
  async start(): Promise<void> {
    if (this.#phase !== "new") throw new Error("a Gateway starts once; make a new one");
    this.#phase = "running";
    const date = this.#clock.date();
    if (this.#saved) this.#restore(this.#saved, date);
    this.#call(Call.Start, { value: Math.max(0, Math.floor(((date ?? 0) - YEAR_2000) / 1000)) });
    const opened = await Promise.allSettled(this.#links.map(async (link, index) => link && this.#open(link, index)));
    const failure = opened.find((result) => result.status === "rejected");
    if (!failure) return;
    await this.halt();
    throw failure.reason;
  }

  /** Saves the state and closes the links. The leases are kept unless `release` is set. */
  async stop({ release = false }: { release?: boolean } = {}): Promise<void> {
    if (this.#phase === "running") {
      const halted = new Promise<void>((resolve) => this.#onHalt.push(resolve));
      this.#call(Call.Stop, { value: Number(release) });
      await halted;
    }
    await this.halt();
  }

  /** Ends at once, as a power cut would: nothing is sent or saved. */
  async halt(): Promise<void> {
    const wasRunning = this.#phase === "running";
    this.#phase = "halted";
    this.#timer?.cancel();
    for (const resolve of this.#onHalt.splice(0)) resolve();
    if (wasRunning) this.#closed = Promise.allSettled(this.#links.map(async (link) => link?.close()));
    await this.#closed;
  }

  /** Seeds a UDP datagram into the mesh. If the module refuses it, a `drop` event says why. */
  multicast(options: MulticastOptions): void {
    this.seed(buildMulticast({ ...options, source: options.source ?? this.#ownAddress() }));
  }

  /** Seeds a whole IPv6 packet into the mesh. */
  seed(packet: Uint8Array): void {
    if (this.#phase === "running") this.#call(Call.Multicast, { data: packet });
    else this.reportDrop("link-down");
  }

  /** Counts and reports a packet that the host dropped before the module saw it. */
  reportDrop(reason: string, link?: string): void {
    this.#report({ event: "drop", link, reason });
  }

  status(): GatewayStatus {
    return this.#ledger.status(this.#clock.now());
  }

  /** Everything that is installed, as the events that would install it now. */
  entries(): EntryEvent[] {
    return this.#ledger.entries(this.#clock.now());
  }

  #ownAddress(): string {
    const usable = this.entries().flatMap((entry) =>
      entry.event === "address" && entry.state !== "deprecated" ? [entry] : [],
    );
    return (usable.find(({ address }) => !isLinkLocal(address)) ?? usable[0])?.address ?? UNSPECIFIED;
  }

  #restore(saved: SavedState, date: number | undefined): void {
    // A date that went back says nothing about how long the gateway was off.
    const downtimeS = Math.ceil(((date ?? Number.NaN) - (saved.date ?? Number.NaN)) / 1000);
    const value = downtimeS >= 0 ? Math.min(downtimeS, UNKNOWN_DOWNTIME) : UNKNOWN_DOWNTIME;
    const result = this.#core.call(Call.Restore, { data: saved.state, value });
    if (result === Result.Ok) return;
    this.#report({
      event: "state-rejected",
      reason: result === Result.NewerVersion ? "a later release wrote it" : "it is damaged",
    });
  }

  #open(link: Link, index: number): void | Promise<void> {
    return link.open({
      packet: (packet) => {
        count(this.#ledger.counters.received, link.name);
        this.#call(Call.Receive, { link: index, data: packet });
      },
      carrier: (up) => {
        if (this.#phase !== "running" || up === this.#carriers.has(index)) return;
        if (up) this.#carriers.add(index);
        else this.#carriers.delete(index);
        this.#ledger.noteMac(link.name, link.mac);
        this.#report({ event: "carrier", link: link.name, up });
        if (up)
          this.#call(Call.LinkUp, { link: index, data: link.mac ? macBytes(link.mac) : new Uint8Array(MAC_LENGTH) });
        else this.#call(Call.LinkDown, { link: index });
      },
      drop: (reason) => this.reportDrop(reason, link.name),
    });
  }

  #call(call: Call, input?: CallArguments): void {
    if (this.#phase !== "running") return;
    this.#core.call(call, input);
    this.#arm();
    // A listener that calls back in only adds to the queue, so that everything is heard in order.
    if (this.#isDraining) return;
    this.#isDraining = true;
    try {
      const outputs = this.#core.outputs;
      for (let output = outputs.shift(); output && this.#phase === "running"; output = outputs.shift()) {
        if (output.kind !== "send") this.#handle(output);
        else this.#send(output.link, output.data);
      }
    } finally {
      this.#isDraining = false;
    }
  }

  #arm(): void {
    const time = this.#core.deadline;
    if (time === this.#timer?.time) return;
    this.#timer?.cancel();
    this.#timer = undefined;
    if (time === Number.POSITIVE_INFINITY) return;
    const timer = this.#clock.at(time, () => {
      this.#timer = undefined;
      this.#ledger.counters.wakeups++;
      this.#call(Call.Timeout);
    });
    this.#timer = { time, cancel: () => timer.cancel() };
  }

  #send(index: number, packet: Uint8Array): void {
    const link = this.#links[index];
    if (!link) return;
    count(this.#ledger.counters.sent, link.name);
    link.send(packet);
  }

  #handle(output: CoreEvent): void {
    const event = this.#describe(output, this.config.link[output.link]?.name);
    if (!event) return;
    const link = this.#links[output.link];
    if (event.event === "mac") link?.setMac?.(event.mac);
    if (event.event === "join" || event.event === "leave") {
      if (!this.#changesMembership(`${output.link} ${event.group}`, event.event === "join")) return;
      link?.[event.event]?.(event.group);
    }
    this.#report(event);
    if (event.event === "stopped") void this.halt();
  }

  #describe(output: CoreEvent, link: string | undefined): GatewayEvent | undefined {
    const now = this.#clock.now();
    if (output.kind === EventKind.Save) return { event: "save", state: output.data, date: this.#clock.date() };
    if (output.kind !== EventKind.EntrySet && output.kind !== EventKind.EntryRemove)
      return translate(output, link, now);
    const action = output.kind === EventKind.EntrySet ? "set" : "remove";
    const entry = Entry.decode(output.data);
    this.#ledger.noteEntry(entry, action, link ?? "");
    return describeEntry(entry, action, link ?? "", now);
  }

  /** The module counts on its host to count: only the first join and the last leave are passed on. */
  #changesMembership(key: string, isJoin: boolean): boolean {
    const members = (this.#members.get(key) ?? 0) + (isJoin ? 1 : -1);
    if (members > 0) this.#members.set(key, members);
    else this.#members.delete(key);
    return members === (isJoin ? 1 : 0);
  }

  #report(event: GatewayEvent): void {
    this.#ledger.note(event, this.#clock.now());
    const emitter: EventEmitter = this as EventEmitter;
    emitter.emit(event.event, event);
    emitter.emit("event", event);
  }
}
