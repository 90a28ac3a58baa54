import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Namespace } from "./namespace.ts";
import { execute, type Process, type ProcessOptions } from "./process.ts";

/** The built command line: `namespace.spawn([...SIXGATE, "serve", ...])`. */
export const SIXGATE = [process.execPath, fileURLToPath(new URL("../../../bin/sixgate.js", import.meta.url))];

/** One line of `sixgate run --json`. */
export type RunEvent = { event: string } & Record<string, unknown>;

export interface RunOptions extends ProcessOptions {
  /** The text of a configuration file. */
  config?: string;
  /** Put before the command, to run it as another user for example. */
  wrapper?: string[];
}

/** A running `sixgate run`. */
export class RunningGateway {
  constructor(
    readonly process: Process,
    readonly stateDirectory: string,
  ) {}

  /** The events so far whose fields equal those given: `events({ event: "deliver" })`. */
  events(fields: Record<string, unknown> = {}): RunEvent[] {
    const matches = (event: RunEvent) => Object.entries(fields).every(([key, value]) => event[key] === value);
    return this.process.jsonLines<RunEvent>().filter(matches);
  }

  /** Waits for the `count`th such event since the start. */
  waitFor(fields: Record<string, unknown>, count = 1, timeoutMs?: number): Promise<RunEvent> {
    const what = `event ${count} like ${JSON.stringify(fields)}`;
    return this.process.until(what, () => this.events(fields)[count - 1], timeoutMs);
  }

  /** What `sixgate status --json` prints. */
  status() {
    return JSON.parse(execute([...SIXGATE, "status", "--json", "--state-dir", this.stateDirectory]));
  }

  stop(signal?: NodeJS.Signals): Promise<number | null> {
    return this.process.stop(signal);
  }
}

/**
 * Starts `sixgate run --json` with these flags, and waits until its links are open. The state folder belongs to the
 * namespace, so a second start there is a restart.
 */
export async function startGateway(
  namespace: Namespace,
  flags: string[],
  { config, wrapper = [], ...options }: RunOptions = {},
): Promise<RunningGateway> {
  const stateDirectory = join(namespace.directory, "state");
  const configFlags = config === undefined ? [] : ["--config", namespace.file("sixgate.toml", config)];
  const command = [...wrapper, ...SIXGATE, "run", "--json", "--state-dir", stateDirectory, ...configFlags, ...flags];
  const gateway = new RunningGateway(namespace.spawn(command, options), stateDirectory);
  await gateway.waitFor({ event: "started" });
  return gateway;
}
