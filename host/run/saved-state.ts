import { join } from "node:path";
import { crc32 } from "node:zlib";
import { z } from "zod";
import { replaceFile } from "../daemon/atomic-file.ts";
import { readJsonFile, setAside, type Warn } from "../daemon/json-file.ts";
import { messageOf } from "../errors.ts";
import type { SavedState } from "../gateway/events.ts";
import { toHex } from "../text.ts";
import { downtimeS, type Moment, thisMoment } from "./downtime.ts";

const VERSION = 1;

function checksumOf({ boot, uptimeS, dateS }: Moment, state: string): number {
  return crc32(`${boot} ${uptimeS} ${dateS} ${state}`);
}

const fileSchema = z
  .object({
    version: z.literal(VERSION),
    saved: z.object({ boot: z.string().optional(), uptimeS: z.number(), dateS: z.number() }),
    state: z.string(),
    crc32: z.number(),
  })
  .refine((file) => file.crc32 === checksumOf(file.saved, file.state));

/** The core's saved state, with the moment at which it was saved. It holds keys, so only its owner can read it. */
export class StateFile {
  readonly path: string;
  #isFailing = false;

  constructor(
    directory: string,
    private readonly warn: Warn,
    private readonly now: () => Moment = thisMoment,
  ) {
    this.path = join(directory, "state.json");
  }

  load(): SavedState | undefined {
    const file = readJsonFile(this.path, fileSchema, this.warn);
    if (!file) return undefined;
    const now = this.now();
    const downtime = downtimeS(file.saved, now);
    // The date of the save as today's clock would have shown it, whatever has been done to the clock since.
    return {
      state: Buffer.from(file.state, "hex"),
      date: downtime === undefined ? undefined : 1000 * (now.dateS - downtime),
    };
  }

  /** A disk that is full or worn out is reported once, and the gateway goes on. */
  save(bytes: Uint8Array): void {
    const [saved, state] = [this.now(), toHex(bytes)];
    try {
      replaceFile(
        this.path,
        `${JSON.stringify({ version: VERSION, saved, state, crc32: checksumOf(saved, state) })}\n`,
      );
      this.#isFailing = false;
    } catch (error) {
      if (!this.#isFailing)
        this.warn(`cannot write ${this.path}, so a restart may lose the lease: ${messageOf(error)}`);
      this.#isFailing = true;
    }
  }

  /** For state that the core refuses. */
  reject(reason: string): void {
    setAside(this.path, reason, this.warn);
  }
}
