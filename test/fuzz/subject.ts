// The checked module, with the rules that must hold after every call, whatever went in.
import { readFileSync } from "node:fs";
import { Core } from "../../host/core/core.ts";
import { identityOf } from "../../host/gateway/entries.ts";
import { Call, Entry, EventKind } from "../../host/generated/boundary.ts";
import { toHex } from "../../host/text.ts";

export const checkedModule = new WebAssembly.Module(readFileSync("build/sixgate-checked.wasm"));

const blocks = JSON.parse(Buffer.from(WebAssembly.Module.customSections(checkedModule, "blocks")[0]).toString());

/** What holds nothing from one call to the next. All else is state. */
const SCRATCH = new Set([
  "node/input/INPUT",
  "node/output/OUTPUT",
  "node/output/cursor",
  "node/output/hasOverflowed",
  "node/entries/draft",
  "node/probe/SOLICITED_NODE",
  "node/time/now",
  "dispatch/touchedControl",
  "dhcp/client/client",
  "dhcp/client/upstream",
  "dhcp/client/link",
  "dhcp/client/server",
  "dhcp/client/config",
  "dhcp/configuration/answer",
  "dhcp/holdings/longestMatchS",
  "dhcp/holdings/matchCount",
  "dhcp/incoming/options",
  "dhcp/incoming/optionsEnd",
  "dhcp/incoming/statuses",
  "mpl/seed-set/wantedId",
  "mpl/seed-set/wantedSize",
  "wire/md5/STATE",
]);

export const blockNamed = (name) => blocks.find(({ names }) => names.includes(name));

const stateBlocks = blocks.filter(({ names }) => !names.some((name) => SCRATCH.has(name)));
const [first, last] = [blocks[0].start, blocks.at(-1).end];

export class Subject {
  /** The entries that the host holds, by identity. */
  installed = new Map();
  #groups = new Map();
  #before = Buffer.alloc(last);

  constructor({ clock, random, trace }) {
    this.clock = clock;
    this.core = new Core({ module: checkedModule, now: () => clock.now(), random, trace });
    this.memory = Buffer.from(this.core.memory.buffer);
    this.globals = Object.entries(this.core.instance.exports).filter(
      ([name]) => name.startsWith("global:") && !SCRATCH.has(name.slice(7)),
    );
    this.scratch = blocks.filter((block) => !stateBlocks.includes(block));
  }

  /** Returns the result and the outputs. */
  call(call, input = {}) {
    const globalsBefore = input.data && this.#snapshot();
    try {
      const result = this.core.call(call, input);
      const outputs = this.core.outputs.splice(0);
      const isRefused = result !== 0 || outputs.some(({ kind }) => kind === EventKind.Drop);
      // A datagram that the mesh refuses may still cross between uplink and LAN.
      const isCrossing = ({ kind, data }) => kind === "send" && data[24] === 0xff && (data[25] & 15) > 3;
      if (isRefused)
        this.#expectNoChange(
          outputs.filter((output) => !isCrossing(output)),
          globalsBefore,
        );
      else if (call !== Call.Configure && call !== Call.Restore) this.#expectSound(outputs);
      return { result, outputs, isRefused };
    } catch (error) {
      error.message += `\nin ${Call[call]} on link ${input.link} of ${toHex(input.data ?? [])}`;
      throw error;
    }
  }

  #snapshot() {
    this.memory.copy(this.#before, first, first, last);
    return this.globals.map(([, global]) => global.value);
  }

  #expectNoChange(outputs, globalsBefore) {
    const drop = outputs.find(({ kind }) => kind === EventKind.Drop)?.value;
    if (outputs.some(({ kind }) => kind !== EventKind.Drop && kind !== EventKind.Notice)) {
      throw new Error(`an input that was refused (drop ${drop}) had other outputs`);
    }
    const global = this.globals.find(([, { value }], index) => value !== globalsBefore[index]);
    if (global) throw new Error(`an input that was refused (drop ${drop}) changed ${global[0]}`);
    for (const { start, end } of this.scratch) this.memory.copy(this.#before, start, start, end);
    if (this.memory.compare(this.#before, first, last, first, last) === 0) return;
    const block = stateBlocks.find(({ start, end }) => this.memory.compare(this.#before, start, end, start, end) !== 0);
    throw new Error(`an input that was refused (drop ${drop}) changed ${block.names}`);
  }

  #expectSound(outputs) {
    const now = this.clock.now();
    for (const { kind, link, data } of outputs) {
      if (kind === "send" && data.length !== 40 + ((data[4] << 8) | data[5])) throw new Error(`sent ${toHex(data)}`);
      if (kind === EventKind.Join || kind === EventKind.Leave) {
        const group = `${link} ${toHex(data)}`;
        this.#groups.set(group, (this.#groups.get(group) ?? 0) + (kind === EventKind.Join ? 1 : -1));
        if (this.#groups.get(group) < 0) throw new Error(`left ${group} without joining`);
      }
      if (kind === EventKind.EntrySet || kind === EventKind.EntryRemove) this.#track(kind, Entry.decode(data));
    }
    if (this.core.deadline <= now && outputs.length > 0) throw new Error("asked for a deadline that has passed");
    for (const [identity, { validUntil }] of this.installed) {
      if (validUntil < this.core.deadline && !outputs.some(({ kind }) => kind === EventKind.Stopped)) {
        throw new Error(`will not wake to remove ${identity}`);
      }
    }
  }

  #track(kind, entry) {
    const identity = identityOf(entry);
    if (kind === EventKind.EntryRemove) {
      if (!this.installed.delete(identity)) throw new Error(`removed ${identity}, which was not set`);
    } else if (entry.prefixLength > 128) throw new Error(`set ${identity}`);
    else this.installed.set(identity, entry);
  }
}
