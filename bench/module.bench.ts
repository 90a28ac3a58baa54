/** What the modules cost a board, each figure beside its budget. Instructions are counted, so load does not move them. */
import { mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseServerConfig } from "../host/config/server.ts";
import { VirtualClock } from "../host/core/clock.ts";
import { modulePath, type Variant } from "../host/core/module.ts";
import { seededRandom } from "../host/core/random.ts";
import { readTrace, type TraceEntry } from "../host/core/trace.ts";
import { Gateway } from "../host/gateway/gateway.ts";
import { TraceType } from "../host/generated/boundary.ts";
import { MemoryLink, MemoryNetwork } from "../host/links/memory.ts";
import { parsePacket, parseUdp } from "../host/net/packet.ts";
import { LinkServer } from "../host/server/link-server.ts";
import { CLIENT_PORT } from "../host/wire/index.ts";
import { BUDGET } from "../test/boards/support/budget.ts";
import { replay, replayCommand } from "../test/boards/support/replay.ts";
import { execute } from "../test/interop/support/process.ts";

/** IPv6, a hop-by-hop header with a 64-bit seed id, and UDP. */
const MESSAGE_HEADERS = 64;
/** The length of a message that is not measured, since the first that a node hears makes it save its state. */
const FIRST = 100;
const SMALL = 64;
const LARGE = 1280;
/** The interpreter itself branches on the length of a copy. */
const SAME_WORK_TOLERANCE = 0.01;

const folder = mkdtempSync(join(tmpdir(), "sixgate-bench-"));

const SERVER = parseServerConfig({
  server: {
    links: [
      {
        interface: "server",
        prefixes: ["2001:db8:1::/64"],
        prefix_pools: [{ prefix: "2001:db8:100::/40", length: 56 }],
      },
    ],
    options: {
      dns_servers: ["2001:db8::53"],
      default_routers: [{ address: "self" }],
      mpl: [{ data: { imin: "100ms" } }],
    },
  },
});

/** Two MPL data messages as another node seeds them: a small one, then one of this length. */
function messages(length: number): Uint8Array[] {
  const clock = new VirtualClock();
  const sent: Uint8Array[] = [];
  const mesh = new MemoryLink("mesh", "02:00:00:00:00:02", (packet) => sent.push(packet));
  const seed = new Gateway({ mesh, clock, random: seededRandom(2) });
  void seed.start();
  return [FIRST, length].map((bytes) => {
    clock.advance("5s");
    seed.multicast({ port: 4000, payload: new Uint8Array(bytes - MESSAGE_HEADERS) });
    clock.advance("1s");
    const packet = sent.find((candidate) => isDataMessage(candidate, bytes));
    if (!packet) throw new Error(`the seed sent no data message of ${bytes} bytes`);
    return packet;
  });
}

function isDataMessage(packet: Uint8Array, length: number): boolean {
  return packet.length === length && parsePacket(packet)?.hopByHop !== undefined && parseUdp(packet) !== undefined;
}

/** The trace of a gateway that gets its lease, and hears two messages, each when it has come to rest. */
function record(module: Variant, messageLength: number): Buffer {
  const clock = new VirtualClock();
  const wire = new MemoryNetwork({ clock });
  const parts: Uint8Array[] = [];
  const mesh = new MemoryLink("mesh", "02:00:00:00:00:01", () => {});
  void new LinkServer(wire.link("server", "02:00:00:00:01:01"), {
    config: SERVER,
    clock,
    random: seededRandom(3),
  }).start();
  const uplink = wire.link("uplink", "02:00:00:00:01:02");
  void new Gateway({ module, uplink, mesh, clock, random: seededRandom(1), trace: (part) => parts.push(part) }).start();
  clock.advance("5min");
  for (const message of messages(messageLength)) {
    mesh.inject(message);
    clock.advance("3min");
  }
  return Buffer.concat(parts);
}

function save(trace: Uint8Array): string {
  const path = join(folder, "trace");
  writeFileSync(path, trace);
  return path;
}

interface Work {
  all: number;
  copies: number;
}

/** Instructions inside calls of the module, its imports included. */
function countInstructions(trace: Uint8Array): Work {
  const profile = join(folder, "profile");
  const flags = ["--tool=callgrind", `--callgrind-out-file=${profile}`, "--toggle-collect=wasm_runtime_call_wasm"];
  execute(["valgrind", ...flags, ...replayCommand("plain", [save(trace)])], { env: { LD_BIND_NOW: "1" } });
  const lines = execute(["callgrind_annotate", "--threshold=100", "--auto=no", profile]).split("\n");
  const sum = (pattern: RegExp): number =>
    lines
      .filter((line) => pattern.test(line))
      .reduce((total, line) => total + Number.parseInt(line.replaceAll(",", ""), 10), 0);
  return { all: sum(/PROGRAM TOTALS/), copies: sum(/^\s*\d.*:_*mem(cpy|move|cmp|set)/) };
}

type Match = (entry: TraceEntry) => boolean;

/** The work from the call that `starts` to the end of the first call from there on that holds a record that `ends`. */
function workBetween(trace: Buffer, starts: Match, ends: Match = starts): Work {
  const entries = [...readTrace(trace)];
  const first = entries.find((entry) => entry.type === TraceType.Call && starts(entry));
  const last = entries.find((entry) => first && entry.offset >= first.offset && ends(entry));
  if (!first || !last) throw new Error("the gateway did not do what was to be measured");
  const next = entries.find((entry) => entry.offset > last.offset && entry.type === TraceType.Call);
  const before = countInstructions(trace.subarray(0, first.offset));
  const after = countInstructions(trace.subarray(0, next?.offset));
  return { all: after.all - before.all, copies: after.copies - before.copies };
}

function forwarding(module: Variant, length: number): Work {
  const sendsIt: Match = ({ type, data }) => type === TraceType.Send && isDataMessage(data, length);
  return workBetween(record(module, length), ({ data }) => isDataMessage(data, length), sendsIt);
}

function print(figure: string, value: number, budget?: number): void {
  const verdict =
    budget === undefined ? "" : `budget ${budget.toLocaleString("en")}: ${value <= budget ? "holds" : "OVER"}`;
  console.log(`  ${figure.padEnd(58)} ${value.toLocaleString("en").padStart(8)}  ${verdict}`.trimEnd());
}

function measure(module: Variant): void {
  const trace = record(module, LARGE);
  const [board] = replay("x86-32", [save(trace)]);
  const [native] = replay("plain", [save(trace)]);
  if (!board || !native) throw new Error("the replay printed no figures");
  console.log(`${module} module`);
  print("size, bytes", statSync(modulePath(module)).size, BUDGET.module[module]);
  print("linear memory under WAMR, bytes", board.linearMemoryBytes, BUDGET.linearMemory);
  print("pool's peak with the module's copy, 32-bit, bytes", board.poolPeakBytes);
  print("pool's peak with the module's copy, 64-bit, bytes", native.poolPeakBytes);
  print("all RAM under WAMR, 32-bit, bytes", board.poolPeakBytes + board.linearMemoryBytes, BUDGET.allRam);

  const reply = workBetween(trace, ({ data }) => parseUdp(data)?.destinationPort === CLIENT_PORT);
  print("instructions to handle a Reply", reply.all);
  const [small, large] = [forwarding(module, SMALL), forwarding(module, LARGE)];
  print(`instructions to forward ${SMALL} bytes`, small.all);
  print(`instructions to forward ${LARGE} bytes`, large.all);
  print(`instructions to forward ${SMALL} bytes, copies aside`, small.all - small.copies);
  const same = Math.round((small.all - small.copies) * (1 + SAME_WORK_TOLERANCE));
  print(`instructions to forward ${LARGE} bytes, copies aside`, large.all - large.copies, same);
}

try {
  console.log(`WAMR's classic interpreter; instructions are ${process.arch}, counted by callgrind`);
  for (const module of ["full", "lite"] as const) measure(module);
} finally {
  rmSync(folder, { recursive: true });
}
