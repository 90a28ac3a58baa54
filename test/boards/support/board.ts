import { join } from "node:path";
import { encodeConfig } from "../../../host/config/encode.ts";
import { type ConfigInput, resolveConfig } from "../../../host/config/schema.ts";
import type { Namespace, Process } from "../../interop/support/index.ts";
import { buildBoards, FULL_MODULE } from "./build.ts";

/** The port of the board's socket. */
export const BOARD_PORT = 5000;

/** The command that runs the native board. Every test runs it under AddressSanitizer and UBSan. */
export const nativeBoard = (): string => join(buildBoards("sanitized"), "sixgate-native");

/** A running native board. A sanitizer's report ends it, and so fails whatever waits for it. */
export class Board {
  constructor(readonly process: Process) {}

  /** Waits for the `count`th line of its log that matches. */
  logs(pattern: RegExp, count = 1, timeoutMs?: number): Promise<RegExpMatchArray> {
    const find = () => [...this.process.stderr.matchAll(new RegExp(pattern, "gm"))][count - 1];
    return this.process.until(`log line ${count} like ${pattern}`, find, timeoutMs);
  }

  /** Runs a line of its console, and returns whether that worked. */
  async command(line: string): Promise<boolean> {
    const from = this.process.stdout.length;
    this.process.write(`${line}\n`);
    const answer = () => this.process.stdout.slice(from).match(/^(done|failed) /m);
    return (await this.process.until(`an answer to "${line}"`, answer))[1] === "done";
  }

  /** The datagrams that its socket has received. */
  get texts(): string[] {
    return [...this.process.stdout.matchAll(/^received \S+ (.*)\n/gm)].map(([, text = ""]) => text);
  }

  receives(text: string): Promise<boolean> {
    return this.process.until(`the datagram "${text}"`, () => this.texts.includes(text));
  }

  async stats(): Promise<Record<string, number>> {
    const from = this.process.stdout.length;
    await this.command("stats");
    const line = () => this.process.stdout.slice(from).match(/^stats (.*)\n/m)?.[1];
    return JSON.parse(await this.process.until("its figures", line));
  }

  /** Stops it, and fails unless it ends cleanly, which is also when leaks are looked for. */
  async stop(): Promise<void> {
    if ((await this.process.stop()) !== 0) throw new Error(`the board did not stop cleanly:\n${this.process.summary}`);
  }
}

/** Starts the board with these flags, and waits until its module runs. */
export async function spawnBoard(namespace: Namespace, flags: string[]): Promise<Board> {
  const board = new Board(namespace.spawn([nativeBoard(), ...flags]));
  await board.logs(/^info: running$/);
  return board;
}

export interface BoardOptions {
  /** In the order of their numbers. Each is a `tap` flag's or a `radio` flag's value, with a `[[link]]` table's keys. */
  links: ({ role: string; tap?: string; radio?: string } & Record<string, unknown>)[];
  /** The rest of the configuration. */
  config?: object;
  /** Tells apart the files of several boards in one namespace. */
  name?: string;
  module?: string;
  flags?: string[];
}

/** The binary configuration for these links. */
export function boardConfig({ links, config }: BoardOptions): Uint8Array {
  const link = links.map(({ tap: _tap, radio: _radio, ...keys }, index) => ({ name: `link${index}`, ...keys }));
  return encodeConfig(resolveConfig({ link, ...config } as ConfigInput));
}

export const stateFile = (namespace: Namespace, name = "board"): string => join(namespace.directory, `${name}.state`);

/** The saved state belongs to the namespace, so a second start there is a restart. */
export function startBoard(namespace: Namespace, options: BoardOptions): Promise<Board> {
  const { name = "board", links, module = FULL_MODULE, flags = [] } = options;
  return spawnBoard(namespace, [
    ...["--module", module, "--config", namespace.file(`${name}.config`, boardConfig(options))],
    ...["--state", stateFile(namespace, name), ...flags],
    ...links.flatMap(({ tap, radio = "" }) => (tap ? ["--tap", tap] : ["--radio", radio])),
  ]);
}

/**
 * Cables a TAP device in the board's namespace to an interface elsewhere, and returns the value for `--tap`. A switch
 * stands between them, so that the far end keeps its carrier while the board restarts.
 */
export function cable(home: Namespace, tap: string, mac: string, [far, device]: [Namespace, string]): string {
  home.sysctl("net.ipv6.conf.default.disable_ipv6", 1);
  home.ip(`link add ${tap}-switch up type bridge mcast_snooping 0 forward_delay 0`);
  home.ip(`tuntap add ${tap} mode tap`);
  home.ip(`link add ${tap}-cable type veth peer name ${device} netns ${far.name}`);
  for (const port of [tap, `${tap}-cable`]) home.ip(`link set ${port} master ${tap}-switch up`);
  far.ip(`link set ${device} up`);
  return `${tap},${mac}`;
}
