// Drives Espressif's esptool. ESP-IDF 5.5 comes with version 4 and ESP-IDF 6.0 with version 5; both serve.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { ARGUMENTS_FILE, writeFolder } from "./folder.ts";
import type { Region } from "./partitions.ts";
import { formatOffset, type Write } from "./plan.ts";

export interface Connection {
  readonly port: string | undefined;
  readonly baud: number;
}

export interface Board extends Connection {
  /** As ESP-IDF spells it, such as `esp32c3`. */
  readonly chip: string;
  readonly flashBytes: number | undefined;
}

const PROGRAMS = ["esptool", "esptool.py"];
const OLDEST_VERSION = 4;
const FIRST_VERSION_WITH_DASHES = 5;
const INSTALL = "install it with `pip install esptool`, or name it with --esptool";

type OnLine = (line: string) => void;

async function execute(program: string, args: string[], cwd?: string, onLine?: OnLine): Promise<[boolean, string]> {
  const env = { ...process.env, NO_COLOR: "1", PYTHONUNBUFFERED: "1", COLUMNS: "1000" };
  const child = spawn(program, args, { cwd, env, stdio: ["ignore", "pipe", "pipe"] });
  let output = "";
  let reported = 0;
  const collect = (text: string): void => {
    output += text;
    const lines = output.slice(reported).split(/[\r\n]/);
    reported = output.length - (lines.pop()?.length ?? 0);
    for (const line of lines) onLine?.(stripVTControlCharacters(line));
  };
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding("utf8").on("data", collect);
  const [status] = await once(child, "close");
  return [status === 0, stripVTControlCharacters(output)];
}

/** The line of esptool's output that says why it failed. */
function causeOf(output: string): string {
  const cause = /error occurred:\s*(.+)/i.exec(output)?.[1] ?? output.trim().split("\n").at(-1) ?? "";
  return cause.trim().replace(/\.$/, "");
}

async function inScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "sixgate-flash-"));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export class Esptool {
  readonly #program: string;
  readonly #version: number;

  private constructor(program: string, version: number) {
    this.#program = program;
    this.#version = version;
  }

  /** Uses `named`, or else looks on the PATH. */
  static async find(named?: string): Promise<Esptool> {
    for (const program of named ? [/[\\/]/.test(named) ? resolve(named) : named] : PROGRAMS) {
      const [, output] = await execute(program, ["version"]).catch(() => [false, ""] as const);
      const version = Number(/^esptool(?:\.py)? v(\d+)/m.exec(output)?.[1]);
      if (version >= OLDEST_VERSION) return new Esptool(program, version);
      if (version) throw new Error(`${program} is version ${version}, which is too old; ${INSTALL}`);
    }
    throw new Error(`${named ?? "esptool"} is missing or does not run; ${INSTALL}`);
  }

  async identify(connection: Connection): Promise<Board> {
    const [ok, output] = await this.#run(connection, "flash-id", []);
    const name = [...output.matchAll(/^(?:Detecting chip type\.\.\.|Connected to) (ESP\S+)/gm)].at(-1)?.[1];
    if (!ok || !name) {
      const cure = /permission denied/i.test(output)
        ? "join the group that owns the port, usually dialout"
        : "check the port and the cable, close any serial monitor, and hold BOOT while you reset the board";
      throw new Error(`no board answers on ${connection.port ?? "any port"} (${causeOf(output)}); ${cure}`);
    }
    const megabytes = /^Detected flash size: (\d+)MB/m.exec(output)?.[1];
    return {
      port: connection.port ?? [...output.matchAll(/^Serial port (\w+)/gm)].at(-1)?.[1],
      baud: connection.baud,
      chip: name.toLowerCase().replace("-", ""),
      flashBytes: megabytes ? Number(megabytes) * 2 ** 20 : undefined,
    };
  }

  read(board: Board, { offset, size }: Region): Promise<Uint8Array> {
    return inScratchFolder(async (folder) => {
      const file = "read.bin";
      const [ok, output] = await this.#run(board, "read-flash", [formatOffset(offset), String(size), file], folder);
      if (!ok) throw new Error(`the board's flash cannot be read (${causeOf(output)}); try a lower --baud`);
      return readFileSync(join(folder, file));
    });
  }

  /** esptool verifies each file after writing it, and then restarts the board. */
  write(board: Board, writes: readonly Write[], progress: (share: number) => void): Promise<void> {
    const total = writes.reduce((sum, { bytes }) => sum + bytes.length, 0);
    const left = writes.toSorted((first, second) => first.offset - second.offset);
    let done = 0;
    const follow = (line: string): void => {
      const percent = /^Writing at .*?([\d.]+) ?%/.exec(line)?.[1];
      if (percent) progress((done + ((left[0]?.bytes.length ?? 0) * Number(percent)) / 100) / total);
      if (line.startsWith("Wrote ")) done += left.shift()?.bytes.length ?? 0;
    };
    return inScratchFolder(async (folder) => {
      writeFolder(folder, left);
      const [ok, output] = await this.#run(board, "write-flash", [`@${ARGUMENTS_FILE}`], folder, follow);
      if (!ok) throw new Error(`writing stopped (${causeOf(output)}); run the command again, or try a lower --baud`);
    });
  }

  #run(to: Connection | Board, command: string, args: string[], cwd?: string, onLine?: OnLine) {
    const options = [
      ...("chip" in to ? ["--chip", to.chip] : []),
      ...(to.port ? [`--port=${to.port}`] : []),
      `--baud=${to.baud}`,
    ];
    const spelled = this.#version >= FIRST_VERSION_WITH_DASHES ? command : command.replace("-", "_");
    return execute(this.#program, [...options, spelled, ...args], cwd, onLine);
  }
}
