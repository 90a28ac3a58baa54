import { join } from "node:path";
import type { Namespace } from "./namespace.ts";
import { execute, type Process } from "./process.ts";

/** What tshark makes of a capture file: for each packet that passes the display filter, the fields asked for. */
export function tsharkFields(file: string, filter: string, fields: string[]): string[][] {
  const columns = fields.flatMap((field) => ["-e", field]);
  const text = execute([
    "tshark",
    "-n",
    "-r",
    file,
    "-o",
    "udp.check_checksum:TRUE",
    "-Y",
    filter,
    "-T",
    "fields",
    ...columns,
  ]);
  return text
    .split("\n")
    .slice(0, -1)
    .map((line) => line.split("\t"));
}

/** Packets on one interface. Each question runs tshark, which costs about a second: do not poll with it. */
export class Capture {
  constructor(
    readonly file: string,
    private readonly recorder: Process,
  ) {}

  /** Every packet so far. `fields("dhcpv6", ["dhcpv6.msgtype"])` gives `[["1"], ["7"]]`. */
  async fields(filter: string, fields: string[]): Promise<string[][]> {
    await this.#flush();
    return tsharkFields(this.file, filter, fields);
  }

  /** The type of each DHCPv6 message so far, the outer one where it is relayed. */
  async dhcpTypes(): Promise<number[]> {
    const rows = await this.fields("dhcpv6 && !icmpv6", ["dhcpv6.msgtype"]);
    return rows.map(([type = ""]) => Number.parseInt(type, 10));
  }

  /** The same, but a message that a busy machine made someone send again counts once. */
  async dhcpSteps(): Promise<number[]> {
    const rows = await this.fields("dhcpv6 && !icmpv6", ["dhcpv6.msgtype", "dhcpv6.xid"]);
    return [...new Set(rows.map(String))].map((row) => Number.parseInt(row, 10));
  }

  /** Packets from one MAC that tshark finds malformed or warns of. On veth, ordinary sockets leave checksums wrong. */
  complaints(senderMac: string): Promise<string[][]> {
    const filter = `eth.src == ${senderMac} && (_ws.malformed || _ws.expert.severity >= warning)`;
    return this.fields(filter, ["frame.number", "_ws.col.Info", "_ws.expert.message"]);
  }

  async stop(): Promise<void> {
    await this.#flush();
    await this.recorder.stop();
  }

  /** On SIGUSR1 tcpdump says how many packets it has written and how many the kernel has given it. */
  async #flush(): Promise<void> {
    const { recorder } = this;
    if (!recorder.running) return;
    const from = recorder.stderr.length;
    let wanted: number | undefined;
    await recorder.until("the capture to be written", () => {
      const reports = [...recorder.stderr.slice(from).matchAll(/(\d+) packets? captured, (\d+) packets? received/g)];
      if (reports[0]) wanted ??= Number(reports[0][2]);
      if (wanted !== undefined && Number(reports.at(-1)?.[1]) >= wanted) return true;
      recorder.signal("SIGUSR1");
      return false;
    });
  }
}

/** Records with tcpdump, which unlike tshark can write each packet the moment it comes. */
export async function startCapture(namespace: Namespace, device: string): Promise<Capture> {
  const file = join(namespace.directory, `${device}-${namespace.processes.length}.pcap`);
  const immediately = ["--immediate-mode", "--packet-buffered", "-s", "2048", "-B", "8192"];
  const recorder = namespace.spawn(["tcpdump", "-i", device, "-p", "-Z", "root", "-w", file, ...immediately]);
  await recorder.waitForOutput(/listening on/);
  return new Capture(file, recorder);
}
