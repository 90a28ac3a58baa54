import { isUtf8 } from "node:buffer";
import type { Writable } from "node:stream";
import type { Clock } from "../core/clock.ts";
import type { Delivery, EntryEvent, EntryInfos } from "../gateway/events.ts";
import { printable } from "../text.ts";
import { describeClient, describeDomain, describeEntry, describeLifetimes } from "./describe.ts";
import type { DaemonEvent } from "./events.ts";

const WINDOW_MS = 60_000;
const MOST_ALIKE_IN_WINDOW = 10;
const MOST_KINDS_IN_WINDOW = 256;
/** Lines are dropped, not hoarded, while the reader is this far behind. */
const MOST_UNREAD_BYTES = 1 << 20;

function describePayload({ payload }: Delivery): { payload?: string; text?: string } {
  const bytes = payload && Buffer.from(payload);
  return { payload: bytes?.toString("hex"), text: bytes && isUtf8(bytes) ? bytes.toString() : undefined };
}

function toJson(event: DaemonEvent): string {
  // Saved state holds keys.
  if (event.event === "save") return JSON.stringify({ event: "save", bytes: event.state.length });
  return asciiJson(event.event === "deliver" ? { ...event, packet: undefined, ...describePayload(event) } : event);
}

/** JSON leaves some characters alone that a terminal acts on. */
function asciiJson(value: object): string {
  return JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function nameEntry<Name extends keyof EntryInfos>(entry: { event: Name } & EntryInfos[Name]): string {
  return `${entry.link}: ${entry.event} ${describeEntry[entry.event](entry)}`;
}

/** Prints events, one a line. What a flood can cause is limited here, and counted in full in the status. */
export class EventLog {
  /** When multicast reaches sockets, a person needs no line for each message. */
  #hasTun = false;
  readonly #shownEntries = new Map<string, string>();
  readonly #alike = new Map<string, number>();
  #windowEnd = 0;
  #lost = 0;

  constructor(
    private readonly output: Pick<Writable, "write" | "writableLength">,
    private readonly asJson: boolean,
    private readonly clock: Clock,
  ) {}

  print(event: DaemonEvent): void {
    if (event.event === "started") this.#hasTun = event.tun !== undefined;
    if (this.#isOneTooMany(event)) return;
    const line = this.asJson ? toJson(event) : this.#toText(event);
    if (line !== undefined) this.#write(line);
  }

  /** For an event that comes with its own words. */
  printAs(event: { readonly event: string }, text: string): void {
    this.#write(this.asJson ? asciiJson(event) : text);
  }

  #write(line: string): void {
    if (this.output.writableLength > MOST_UNREAD_BYTES) {
      this.#lost++;
      return;
    }
    const lost = this.#lost;
    this.#lost = 0;
    if (lost > 0) this.print({ event: "warning", message: `${lost} lines were left out because nothing read them` });
    this.output.write(`${this.asJson ? line : printable(line)}\n`);
  }

  #isOneTooMany(event: DaemonEvent): boolean {
    let kind: string;
    if (event.event === "drop") kind = event.reason;
    else if (event.event === "notice") kind = event.notice;
    else if (event.event === "warning") kind = event.message;
    else return false;
    if (this.clock.now() >= this.#windowEnd) {
      this.#windowEnd = this.clock.now() + WINDOW_MS;
      this.#alike.clear();
    }
    const count = this.#alike.get(kind) ?? 0;
    if (count === MOST_ALIKE_IN_WINDOW || (count === 0 && this.#alike.size === MOST_KINDS_IN_WINDOW)) return true;
    this.#alike.set(kind, count + 1);
    return false;
  }

  #toText(event: DaemonEvent): string | undefined {
    if ("origin" in event) return this.#entryText(event);
    switch (event.event) {
      case "started": {
        const links = event.links.map(({ name, role }) => `${role} ${name}`).join(", ");
        return `started with ${links}${event.tun ? `, sockets on ${event.tun}` : ""}; state in ${event.stateDirectory}`;
      }
      case "carrier":
        return `${event.link}: ${event.up ? "up" : "down"}`;
      case "client":
        return `${event.link}: DHCPv6 ${describeClient(event)}`;
      case "mac":
        return `${event.link}: MAC ${event.mac}`;
      case "suffix":
        return `${event.link}: domain suffix ${event.suffix ?? "gone"}`;
      case "router":
        return `${event.link}: router ${event.address} ${event.reachable ? "answers again" : "does not answer"}`;
      case "domain":
        return `MPL domain ${describeDomain(event)}`;
      case "deliver": {
        if (this.#hasTun) return undefined;
        const { text, payload = "" } = describePayload(event);
        return `multicast from ${event.source} to [${event.destination}]:${event.destinationPort ?? 0}: ${text ?? payload}`;
      }
      case "notice":
        return [event.link, event.notice.replaceAll("-", " "), event.detail].filter(Boolean).join(": ");
      case "warning":
        return `warning: ${event.message}`;
      case "stopped":
        return "stopped";
      default:
        return undefined;
    }
  }

  /** A renewed lifetime is no news. */
  #entryText(entry: EntryEvent): string | undefined {
    const name = nameEntry(entry);
    const key = `${entry.origin} ${name.replace(/ \(\w+\)| metric \d+| without .*| and .*/g, "")}`;
    const shown = this.#shownEntries.get(key);
    if (entry.action === "remove") {
      this.#shownEntries.delete(key);
      return `${shown ?? name} removed`;
    }
    this.#shownEntries.set(key, name);
    return shown === name ? undefined : `${name}, ${describeLifetimes(entry)}`;
  }
}
