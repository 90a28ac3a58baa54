import { readlinkSync, rmSync } from "node:fs";
import { z } from "zod";
import { mac } from "../config/values.ts";
import { replaceFile } from "../daemon/atomic-file.ts";
import { bootId } from "../daemon/boot.ts";
import { readJsonFile, type Warn } from "../daemon/json-file.ts";
import { messageOf } from "../errors.ts";

const VERSION = 1;

export const journalSchema = z.object({
  version: z.literal(VERSION),
  /** What is noted holds only for one network namespace during one boot. */
  system: z.string(),
  /** Paths under /proc/sys/net/ipv6, in the order in which they were changed. */
  settings: z.record(z.string().regex(/^(conf|neigh)\/(?!\.\.\/)[^/]+\/\w+$/), z.string()),
  macs: z.record(z.string(), mac),
});

export type Originals = Pick<z.output<typeof journalSchema>, "settings" | "macs">;

/** What things were before sixgate changed them. It is on disk before each change, so that a killed run can be undone. */
export class Journal {
  readonly #system = `${bootId()} ${readlinkSync("/proc/self/ns/net")}`;
  #originals: Originals = { settings: {}, macs: {} };

  constructor(
    private readonly path: string,
    private readonly warn: Warn,
  ) {
    const found = readJsonFile(path, journalSchema, warn);
    if (found?.system === this.#system) this.#originals = { settings: found.settings, macs: found.macs };
  }

  get originals(): Originals {
    return this.#originals;
  }

  /** Only the first value noted under a name counts. */
  note(kind: keyof Originals, name: string, value: string): void {
    if (Object.hasOwn(this.#originals[kind], name)) return;
    this.#originals[kind][name] = value;
    try {
      replaceFile(this.path, `${JSON.stringify({ version: VERSION, system: this.#system, ...this.#originals })}\n`);
    } catch (error) {
      // A full disk is no reason to stay off the network.
      this.warn(`cannot write ${this.path}, so ${name} is put back only on a clean stop: ${messageOf(error)}`);
    }
  }

  clear(): void {
    this.#originals = { settings: {}, macs: {} };
    rmSync(this.path, { force: true });
  }
}
