import { spawn } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import { tolerating } from "../daemon/error-code.ts";
import type { Warn } from "../daemon/json-file.ts";
import { formatDuration } from "../duration.ts";
import { messageOf, UsageError } from "../errors.ts";

const MOST_WAITING = 32;
const STANDARD_ERROR = 2;

interface Call {
  readonly device: string;
  readonly state: string;
  /** Asked for when the call's turn comes, so that a slow hook never gets stale lifetimes. */
  readonly environment: () => Record<string, string>;
}

/** Runs the hook, one call at a time and without a shell. The gateway never waits for it, except when it stops. */
export class HookRunner {
  readonly #waiting: Call[] = [];
  #working: Promise<void> | undefined;

  constructor(
    private readonly program: string,
    private readonly timeoutMs: number,
    private readonly warn: Warn,
  ) {
    try {
      accessSync(program, constants.X_OK);
      if (statSync(program).isFile()) return;
    } catch {}
    throw new UsageError(`linux.hook is ${program}, which cannot be run; check the path, and chmod +x it`);
  }

  call(call: Call): void {
    const last = this.#waiting.findLast(({ device }) => device === call.device);
    if (last?.state === call.state) return;
    if (this.#waiting.length === MOST_WAITING) {
      this.warn(`the hook ${this.program} cannot keep up; it misses "${this.#waiting.shift()?.state}"`);
    }
    this.#waiting.push(call);
    this.#working ??= this.#work();
  }

  /** Only the last two calls for each interface are still made, so that stopping takes a bounded time. */
  async finish(): Promise<void> {
    const lastTwo = this.#waiting.filter(
      (call, at, all) => all.slice(at).filter(({ device }) => device === call.device).length <= 2,
    );
    this.#waiting.splice(0, Number.POSITIVE_INFINITY, ...lastTwo);
    await this.#working;
  }

  async #work(): Promise<void> {
    for (let call = this.#waiting.shift(); call; call = this.#waiting.shift()) {
      const failure = await this.#run(call).catch((error) => `could not be run: ${messageOf(error)}`);
      if (failure) this.warn(`the hook ${this.program} ${call.device} ${call.state} ${failure}`);
    }
    this.#working = undefined;
  }

  #run({ device, state, environment }: Call): Promise<string | undefined> {
    return new Promise((resolve, reject) => {
      // Its output stays out of the events. A group of its own lets the timeout reach what it started.
      const child = spawn(this.program, [device, state], {
        env: { PATH: process.env.PATH, ...environment() },
        stdio: ["ignore", STANDARD_ERROR, STANDARD_ERROR],
        detached: true,
      });
      const limit = setTimeout(() => {
        tolerating(["ESRCH", "EPERM"], () => child.pid && process.kill(-child.pid, "SIGKILL"));
        resolve(`was killed after ${formatDuration(this.timeoutMs)}`);
      }, this.timeoutMs);
      child.on("error", reject).on("close", (status, signal) => {
        clearTimeout(limit);
        resolve(status === 0 ? undefined : `ended with ${signal ?? `status ${status}`}`);
      });
    });
  }
}
