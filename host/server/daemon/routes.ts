import { execFile } from "node:child_process";
import type { Clock } from "../../core/clock.ts";
import { hasCode } from "../../daemon/error-code.ts";
import type { Warn } from "../../daemon/json-file.ts";
import { isLinkLocal } from "../../net/address.ts";
import type { Client } from "../types.ts";

/** Behind the kernel's default of 1024, so that a route that an administrator adds wins. */
const MARKS = "proto dhcp metric 2048";
const PATIENCE_MS = 30_000;

function causeOf(error: Error, stderr: string): string | undefined {
  if (hasCode(error, "ENOENT")) return "ip is missing; install iproute2";
  // The kernel may have expired a route before it is deleted.
  return stderr ? stderr.split("\n").find((line) => !/^$|No such process|^Command failed/.test(line)) : error.message;
}

/**
 * Routes each delegated prefix to its client, with iproute2. A route ends with its lease even if the server is gone by
 * then. The prefixes of relayed clients are for their relay to route.
 */
export class DelegatedRoutes {
  readonly #clock: Clock;
  readonly #warn: Warn;
  readonly #routed = new Map<string, string[]>();
  /** The latest command for each prefix. */
  readonly #commands = new Map<string, string>();
  #isRunning = false;
  #complaint: string | undefined;

  constructor(clock: Clock, warn: Warn) {
    this.#clock = clock;
    this.#warn = warn;
  }

  /** `isWanted` says whether prefixes are routed on the client's link. */
  follow({ duid, leases, path }: Client, isWanted: boolean): void {
    const peer = isWanted && path?.relays.length === 0 && isLinkLocal(path.peer.address) ? path.peer : undefined;
    const prefixes = peer ? leases.filter(({ kind }) => kind === "prefix") : [];
    for (const prefix of this.#routed.get(duid) ?? []) this.#commands.set(prefix, `route delete ${prefix} ${MARKS}`);
    for (const { value, expires } of prefixes) {
      const seconds = Math.max(1, Math.ceil((expires - this.#clock.now()) / 1000));
      const lifetime = Number.isFinite(seconds) ? ` expires ${seconds}` : "";
      this.#commands.set(
        value,
        `route replace ${value} via ${peer?.address} dev ${peer?.interface} ${MARKS}${lifetime}`,
      );
    }
    if (prefixes.length > 0)
      this.#routed.set(
        duid,
        prefixes.map(({ value }) => value),
      );
    else this.#routed.delete(duid);
    this.#runSoon();
  }

  #runSoon(): void {
    if (this.#isRunning || this.#commands.size === 0) return;
    this.#isRunning = true;
    setImmediate(() => this.#run());
  }

  #run(): void {
    const batch = `${[...this.#commands.values()].join("\n")}\n`;
    this.#commands.clear();
    const child = execFile("ip", ["-6", "-force", "-batch", "-"], { timeout: PATIENCE_MS }, (error, _, stderr) => {
      const cause = error ? causeOf(error, stderr) : undefined;
      if (cause && cause !== this.#complaint) this.#warn(`cannot route delegated prefixes: ${cause}`);
      this.#complaint = cause;
      this.#isRunning = false;
      this.#runSoon();
    });
    // A child that could not start or has ended is reported above.
    child.stdin?.on("error", () => {}).end(batch);
  }
}
