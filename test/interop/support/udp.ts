import { fileURLToPath } from "node:url";
import type { Namespace } from "./namespace.ts";
import type { Process } from "./process.ts";

const PROGRAM = fileURLToPath(new URL("udp-socket.mjs", import.meta.url));

export interface SocketOptions {
  /** Any free port if left out. */
  port?: number;
  /** The interface on which groups are joined and multicast is sent. The routing table picks it if left out. */
  device?: string;
  groups?: string[];
  /** Joins the groups for this source only. */
  source?: string;
  /** For multicast. The system's default is 1. */
  hopLimit?: number;
}

export interface Datagram {
  text: string;
  address: string;
  port: number;
}

/** An ordinary UDP socket in a namespace. It does not hear its own multicast. */
export class UdpSocket {
  constructor(readonly process: Process) {}

  get received(): Datagram[] {
    return this.process.jsonLines<Datagram>();
  }

  get texts(): string[] {
    return this.received.map(({ text }) => text);
  }

  send(text: string, address: string, port: number): void {
    this.process.write(`${JSON.stringify({ text, address, port })}\n`);
  }

  waitFor(text: string, timeoutMs?: number): Promise<Datagram> {
    const arrived = () => this.received.find((datagram) => datagram.text === text);
    return this.process.until(`the datagram "${text}"`, arrived, timeoutMs);
  }

  async close(): Promise<void> {
    await this.process.stop();
  }
}

export async function openSocket(namespace: Namespace, options: SocketOptions = {}): Promise<UdpSocket> {
  const started = namespace.spawn([process.execPath, PROGRAM, JSON.stringify(options)]);
  await started.waitForOutput(/^bound$/m);
  return new UdpSocket(started);
}
