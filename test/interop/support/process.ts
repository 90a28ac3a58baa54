import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from "node:child_process";
import { PATIENCE_MS, until } from "./poll.ts";
import { requireProgram } from "./programs.ts";

const LIFETIME_MS = 300_000;
const STOP_GRACE_MS = 15_000;
const SHOWN_CHARACTERS = 4000;

export interface ProcessOptions {
  /** Added to this process's own environment. */
  env?: Record<string, string>;
  /** The process is killed after this long, whatever becomes of the test. */
  lifetimeMs?: number;
}

export interface Outcome {
  /** Null when a signal ended it. */
  status: number | null;
  stdout: string;
  stderr: string;
}

/** Runs a command to its end, whatever its exit status. */
export function attempt([program = "", ...args]: string[], options: ProcessOptions = {}): Outcome {
  const { status, stdout, stderr, error } = spawnSync(requireProgram(program), args, {
    encoding: "utf8",
    env: { ...process.env, ...options.env },
    timeout: options.lifetimeMs ?? PATIENCE_MS,
    killSignal: "SIGKILL",
    maxBuffer: 1 << 26,
  });
  if (error) throw new Error(`${[program, ...args].join(" ")}: ${error.message}\n${stderr ?? ""}`);
  return { status, stdout, stderr };
}

/** Runs a command that must succeed, and returns what it printed. */
export function execute(command: string[], options?: ProcessOptions): string {
  const { status, stdout, stderr } = attempt(command, options);
  if (status !== 0) throw new Error(`${command.join(" ")} ended with ${status}: ${stderr}${stdout}`);
  return stdout;
}

/** A program in the background. It cannot outlive its lifetime or the process that started it. */
export class Process {
  stdout = "";
  stderr = "";
  /** Resolves with the exit status, or null when a signal ended it. */
  readonly exited: Promise<number | null>;
  readonly #child: ChildProcessWithoutNullStreams;
  #running = true;

  constructor(
    readonly command: string[],
    options: ProcessOptions = {},
  ) {
    // A group of its own lets `stop` reach the children that it forks, and nothing else.
    this.#child = spawn(requireProgram("setpriv"), ["--pdeathsig", "KILL", ...command], {
      env: { ...process.env, ...options.env },
      detached: true,
    });
    this.#child.stdout.setEncoding("utf8").on("data", (text: string) => {
      this.stdout += text;
    });
    this.#child.stderr.setEncoding("utf8").on("data", (text: string) => {
      this.stderr += text;
    });
    this.#child.stdin.on("error", () => {});
    const limit = setTimeout(() => this.#killGroup(), options.lifetimeMs ?? LIFETIME_MS);
    this.exited = new Promise((resolve) => {
      this.#child.on("close", (status) => {
        clearTimeout(limit);
        this.#running = false;
        resolve(status);
      });
    });
  }

  get pid(): number {
    if (this.#child.pid === undefined) throw new Error(`${this.command.join(" ")} did not start`);
    return this.#child.pid;
  }

  get running(): boolean {
    return this.#running;
  }

  get output(): string {
    return this.stdout + this.stderr;
  }

  /** The command and the end of its output, for a failure's message. */
  get summary(): string {
    return `$ ${this.command.join(" ")}\n${this.stdout.slice(-SHOWN_CHARACTERS)}${this.stderr.slice(-SHOWN_CHARACTERS)}`;
  }

  /** Each whole line of standard output, read as JSON. */
  jsonLines<T>(): T[] {
    return this.stdout
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  }

  write(text: string): void {
    this.#child.stdin.write(text);
  }

  signal(signal: NodeJS.Signals): void {
    this.#child.kill(signal);
  }

  /** Like `until`, but fails at once when the process ends first, and shows its output. */
  until<T>(what: string, probe: () => T | false | null | undefined, timeoutMs?: number): Promise<T> {
    const probeWhileRunning = () => {
      const result = probe();
      if (!result && !this.#running) throw new Error(`it ended before ${what}:\n${this.summary}`);
      return result;
    };
    return until(() => `${what}:\n${this.summary}`, probeWhileRunning, timeoutMs);
  }

  waitForOutput(pattern: RegExp, timeoutMs?: number): Promise<RegExpMatchArray> {
    return this.until(`output that matches ${pattern}`, () => this.output.match(pattern), timeoutMs);
  }

  async stop(signal: NodeJS.Signals = "SIGTERM"): Promise<number | null> {
    if (signal === "SIGKILL") this.#killGroup();
    else this.signal(signal);
    const grace = setTimeout(() => this.#killGroup(), STOP_GRACE_MS);
    return this.exited.finally(() => clearTimeout(grace));
  }

  #killGroup(): void {
    if (!this.#running) return;
    try {
      process.kill(-this.pid, "SIGKILL");
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
    }
  }
}
