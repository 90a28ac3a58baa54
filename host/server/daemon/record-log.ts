import { type FileHandle, open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { syncDirectory } from "../../daemon/atomic-file.ts";
import { formatHeader, formatLine } from "./record-format.ts";

/** A small file is not worth rewriting. */
const LEAST_LINES_BETWEEN_REWRITES = 1000;
/** About a millisecond of work. */
const LINES_A_WRITE = 256;
/** The lease file holds the reconfigure keys. */
const OWNER_ONLY = 0o600;

/** Writes the format of record-format.ts without ever holding up the event loop for long. */
export class RecordLog {
  readonly #path: string;
  readonly #format: string;
  readonly #snapshot: () => Iterable<[string, unknown]>;
  /** Undefined until the first flush and after any failure, when only a rewrite can be trusted. */
  #file: FileHandle | undefined;
  #pending: string[] = [];
  #linesUntilRewrite = 0;
  #rewriting: Promise<void> | undefined;
  /** The changes since the present rewrite began, which its snapshot may have missed. */
  #sinceSnapshot: string[] | undefined;
  #lastJob: Promise<unknown> = Promise.resolve();

  /** `snapshot` gives all present records. It is read bit by bit, while they go on changing. */
  constructor(path: string, format: string, snapshot: () => Iterable<[string, unknown]>) {
    this.#path = path;
    this.#format = format;
    this.#snapshot = snapshot;
  }

  /** Undefined deletes the key. */
  put(key: string, value: unknown): void {
    const line = formatLine(key, value);
    this.#pending.push(line);
    this.#sinceSnapshot?.push(line);
  }

  /** All that was put is on disk when this resolves. A file that has doubled is then rewritten in the background. */
  async flush(): Promise<void> {
    if (!this.#file) await this.#startRewrite();
    await this.#inTurn(() => this.#append());
    // If this fails, the next flush tries again and reports it.
    if (this.#linesUntilRewrite < 0) this.#startRewrite().catch(() => {});
  }

  /** Writes every record anew, from a snapshot that is no older than this call. */
  async rewrite(): Promise<void> {
    await this.#rewriting?.catch(() => {});
    await this.#startRewrite();
  }

  async close(): Promise<void> {
    await this.#lastJob;
    await this.#rewriting?.catch(() => {});
    await this.#closeFile();
  }

  /** Whatever writes to the file or replaces it goes through here. */
  #inTurn(job: () => Promise<void>): Promise<void> {
    const done = this.#lastJob.then(job);
    this.#lastJob = done.catch(() => {});
    return done;
  }

  async #append(): Promise<void> {
    const lines = this.#pending.splice(0);
    if (!this.#file) throw new Error(`${this.#path} could not be rewritten`);
    if (lines.length === 0) return;
    this.#linesUntilRewrite -= lines.length;
    try {
      await this.#file.appendFile(lines.join(""));
      await this.#file.datasync();
    } catch (error) {
      await this.#closeFile();
      throw error;
    }
  }

  #startRewrite(): Promise<void> {
    this.#rewriting ??= this.#replaceFile().finally(() => {
      this.#rewriting = undefined;
      this.#sinceSnapshot = undefined;
    });
    return this.#rewriting;
  }

  /** Flushes go on into the old file until the last moment, so a crash at any point leaves one whole file. */
  async #replaceFile(): Promise<void> {
    const temporary = `${this.#path}.new`;
    const changes: string[] = [];
    this.#sinceSnapshot = changes;
    if (!this.#file) this.#pending = [];
    let file: FileHandle | undefined;
    try {
      await rm(temporary, { force: true });
      const next = await open(temporary, "ax", OWNER_ONLY);
      file = next;
      const count = await this.#writeSnapshot(next);
      await this.#inTurn(async () => {
        const covered = this.#pending.length;
        await next.appendFile(changes.join(""));
        await next.sync();
        await this.#closeFile();
        await rename(temporary, this.#path);
        syncDirectory(dirname(this.#path));
        this.#pending.splice(0, covered);
        this.#file = next;
        this.#linesUntilRewrite = Math.max(count, LEAST_LINES_BETWEEN_REWRITES);
      });
    } catch (error) {
      await Promise.allSettled([this.#inTurn(() => this.#closeFile()), file?.close(), rm(temporary, { force: true })]);
      throw error;
    }
  }

  async #writeSnapshot(file: FileHandle): Promise<number> {
    const lines = [formatHeader(this.#format)];
    let count = 0;
    for (const [key, value] of this.#snapshot()) {
      count++;
      if (lines.push(formatLine(key, value)) >= LINES_A_WRITE) await file.appendFile(lines.splice(0).join(""));
    }
    await file.appendFile(lines.join(""));
    await file.datasync();
    return count;
  }

  async #closeFile(): Promise<void> {
    const file = this.#file;
    this.#file = undefined;
    await file?.close();
  }
}
