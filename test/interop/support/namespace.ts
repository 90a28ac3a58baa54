import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { until } from "./poll.ts";
import { attempt, execute, type Outcome, Process, type ProcessOptions } from "./process.ts";
import { requireProgram } from "./programs.ts";

/** An address, a route and a neighbour as `ip -json` prints them. */
export interface KernelAddress {
  local: string;
  prefixlen: number;
  scope: string;
  valid_life_time: number;
  preferred_life_time: number;
  tentative?: boolean;
  deprecated?: boolean;
  dadfailed?: boolean;
}

export interface KernelRoute {
  dst: string;
  type?: string;
  gateway?: string;
  dev?: string;
  prefsrc?: string;
  protocol?: string;
  metric?: number;
  expires?: number;
  pref?: string;
}

export interface KernelNeighbour {
  dst: string;
  lladdr?: string;
  state: string[];
}

/** One machine of a test network. `Lab.namespace` makes it. */
export class Namespace {
  readonly processes: Process[] = [];

  constructor(
    /** Its name for `ip netns`, unique on this machine. */
    readonly name: string,
    /** A folder of its own, removed with it. */
    readonly directory: string,
  ) {
    mkdirSync(directory);
    execute(["ip", "netns", "add", name]);
  }

  /** The command line that runs a program in here. */
  command([program = "", ...args]: string[]): string[] {
    return [requireProgram("ip"), "netns", "exec", this.name, requireProgram(program), ...args];
  }

  /** Runs a command that must succeed, and returns what it printed. */
  execute(command: string[], options?: ProcessOptions): string {
    return execute(this.command(command), options);
  }

  attempt(command: string[], options?: ProcessOptions): Outcome {
    return attempt(this.command(command), options);
  }

  spawn(command: string[], options?: ProcessOptions): Process {
    const started = new Process(this.command(command), options);
    this.processes.push(started);
    return started;
  }

  /** `ip("link set eth0 down")` */
  ip(words: string): string {
    return execute(["ip", "-n", this.name, ...words.split(" ")]);
  }

  /** Reads a setting such as `net.ipv6.conf.all.forwarding`, after writing it if a value is given. */
  sysctl(key: string, value?: string | number): string {
    return this.execute(["sysctl", "-n", ...(value === undefined ? [key] : ["-w", `${key}=${value}`])]).trim();
  }

  /** Writes a file in this namespace's folder, and returns its path. */
  file(name: string, content: string | Uint8Array, mode = 0o644): string {
    const path = join(this.directory, name);
    writeFileSync(path, content, { mode });
    return path;
  }

  /** Adds `2001:db8::1/64`, usable at once. */
  addAddress(device: string, address: string): void {
    this.ip(`address add ${address} dev ${device} nodad`);
  }

  addresses(device: string, scope: "global" | "link" = "global"): KernelAddress[] {
    const [link] = this.#show<{ addr_info: KernelAddress[] }>(`-6 address show dev ${device}`);
    return link?.addr_info.filter((address) => address.scope === scope) ?? [];
  }

  /** `routes("default")`, `routes("dev wan0")`, or all of the main table. */
  routes(selector = "table main"): KernelRoute[] {
    return this.#show(`-6 route show ${selector}`);
  }

  /** The route that the kernel picks for a destination, if it has one. */
  routeTo(destination: string): KernelRoute | undefined {
    const { status, stdout } = attempt(["ip", "-n", this.name, "-j", "-6", "route", "get", ...destination.split(" ")]);
    return status === 0 ? JSON.parse(stdout)[0] : undefined;
  }

  neighbours(device: string): KernelNeighbour[] {
    return this.#show(`-6 neighbour show dev ${device}`);
  }

  mac(device: string): string {
    return this.#show<{ address: string }>(`link show dev ${device}`)[0]?.address ?? "";
  }

  /** The device's link-local address, once it can be used. */
  linkLocal(device: string): Promise<string> {
    const usable = () => this.addresses(device, "link").find((address) => !address.tentative)?.local;
    return until(`a link-local address on ${device} in ${this.name}`, usable);
  }

  /** Sends one echo request, and says whether it was answered within a second. */
  ping(destination: string): boolean {
    return this.attempt(["ping", "-6", "-n", "-c", "1", "-W", "1", destination]).status === 0;
  }

  async close(): Promise<void> {
    await Promise.all(this.processes.map((started) => started.stop("SIGKILL")));
    execute(["ip", "netns", "delete", this.name]);
  }

  #show<T>(words: string): T[] {
    return JSON.parse(this.ip(`-j ${words}`) || "[]");
  }
}
