/** The daemon's status socket. Whoever connects gets one JSON object; nothing is read from them. */
import { once } from "node:events";
import { openSync, rmSync } from "node:fs";
import { connect, createServer, type Server } from "node:net";
import { join, resolve } from "node:path";
import { text } from "node:stream/consumers";
import { UsageError } from "../errors.ts";
import { hasCode } from "./error-code.ts";

const NAME = "status.sock";
/** What sockaddr_un holds on every system. Node silently cuts a longer path short. */
const LONGEST_PATH_BYTES = 103;
const PATIENCE_MS = 10_000;

function socketPath(directory: string): string {
  const path = resolve(directory, NAME);
  if (process.platform === "win32") return join("\\\\?\\pipe", path);
  if (Buffer.byteLength(path) <= LONGEST_PATH_BYTES) return path;
  if (process.platform === "linux") return `/proc/self/fd/${openSync(directory, "r")}/${NAME}`;
  throw new UsageError(`the path ${directory} is too long for a socket; name a shorter one with --state-dir`);
}

/** What the daemon that owns this folder says of itself, or undefined if none runs. */
export async function askStatus(directory: string): Promise<string | undefined> {
  try {
    const socket = connect(socketPath(directory));
    socket.setTimeout(PATIENCE_MS, () => socket.destroy(new Error(`the gateway of ${directory} does not answer`)));
    return await text(socket);
  } catch (error) {
    if (hasCode(error, "ENOENT", "ECONNREFUSED", "ENOTDIR")) return undefined;
    if (hasCode(error, "EACCES")) throw new Error(`no permission to look into ${directory}; run with sudo`);
    throw error;
  }
}

/** Also the lock on the folder: it fails while another daemon answers there. */
export async function serveStatus(directory: string, status: () => unknown): Promise<Server> {
  if ((await askStatus(directory)) !== undefined) {
    throw new Error(`another sixgate runs with the state in ${directory}; stop it, or use another --state-dir`);
  }
  rmSync(join(directory, NAME), { force: true });
  const server = createServer((socket) => {
    socket.on("error", () => socket.destroy());
    socket.setTimeout(PATIENCE_MS, () => socket.destroy());
    socket.end(`${JSON.stringify(status() ?? null)}\n`, () => socket.destroy());
  });
  // Status holds no secret, so monitoring needs no privilege.
  server.listen({ path: socketPath(directory), readableAll: true, writableAll: true });
  await once(server, "listening");
  return server;
}
