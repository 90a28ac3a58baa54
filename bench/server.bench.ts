/**
 * Fills sixgate serve and Kea with leases from perfdhcp, in network namespaces, and shows the cost of an exchange as the
 * leases grow in number. Needs root. SIXGATE_BENCH_LEASES and SIXGATE_BENCH_RATE change the size and the pace.
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseConfig } from "../host/config/schema.ts";
import { toKeaConfig } from "../host/server/kea/config.ts";
import { execute, Lab, type Namespace, type Process, SIXGATE, startKea } from "../test/interop/support/index.ts";

const LEASES = Number(process.env.SIXGATE_BENCH_LEASES ?? 50_000);
const RATE = Number(process.env.SIXGATE_BENCH_RATE ?? 2000);
const STEPS = 5;
const OVERLOAD = { rate: 20_000, seconds: 3 };
const RELOAD = { rate: 500, seconds: 3 };
const TICKS_PER_SECOND = Number(execute(["getconf", "CLK_TCK"]));

const CONFIG = `
[[server.links]]
interface = "eth0"
prefixes = ["2001:db8:1::/64"]
address_pools = ["2001:db8:1::1:0/112"]
`;

async function startOurs(host: Namespace): Promise<Process> {
  const flags = ["--quiet", "--config", host.file("server.toml", CONFIG), "--state-dir", join(host.directory, "state")];
  const server = host.spawn([...SIXGATE, "serve", ...flags]);
  await server.waitForOutput(/serving on/);
  return server;
}

function startTheirs(host: Namespace): Promise<Process> {
  const { "interfaces-config": _, "lease-database": __, ...settings } = toKeaConfig(parseConfig(CONFIG)).config.Dhcp6;
  const loggers = [{ name: "kea-dhcp6", severity: "ERROR", output_options: [{ output: "stdout" }] }];
  return startKea(host, ["eth0"], { ...settings, loggers });
}

function cpuSeconds({ pid }: Process): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1]?.split(" ").slice(11, 13) ?? [];
  return (Number(user) + Number(system)) / TICKS_PER_SECOND;
}

function residentMiB({ pid }: Process): number {
  return Math.round(Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024);
}

/** Four-message exchanges from `clients` clients, whose DUIDs depend on `batch` alone. */
async function perfdhcp(namespace: Namespace, batch: number, clients: number, pace: string[]) {
  const identity = ["-b", `duid=00030001020${batch}00000000`, "-b", `mac=02:0${batch}:00:00:00:00`, "-R", `${clients}`];
  const run = namespace.spawn(["perfdhcp", "-6", "-l", "eth0", ...identity, ...pace, "all"]);
  await run.exited;
  const [, replies, meanMs, longestMs] =
    /REQUEST-REPLY.*?received packets: (\d+).*?avg delay: (\S+).*?max delay: (\S+)/s.exec(run.stdout) ?? [];
  if (!Number(replies)) throw new Error(`perfdhcp got no Reply:\n${run.summary}`);
  return { replies: Number(replies), meanMs: Number(meanMs), longestMs: Number(longestMs) };
}

async function measure(lab: Lab, name: string, start: (host: Namespace) => Promise<Process>): Promise<void> {
  const [host, client] = [lab.namespace(name), lab.namespace(`${name}-clients`)];
  lab.connect([host, "eth0"], [client, "eth0"]);
  await Promise.all([host.linkLocal("eth0"), client.linkLocal("eth0")]);
  const server = await start(host);
  const batchSize = Math.ceil(LEASES / STEPS);
  const rows = [];
  let leases = 0;
  for (let batch = 0; batch < STEPS; batch++) {
    const before = cpuSeconds(server);
    const pace = ["-r", `${RATE}`, "-n", `${batchSize}`, "-W", "1000000"];
    const { replies, meanMs, longestMs } = await perfdhcp(client, batch, batchSize, pace);
    leases += replies;
    rows.push({
      leases,
      "CPU µs an exchange": Math.round(((cpuSeconds(server) - before) / replies) * 1e6),
      "mean Reply ms": meanMs,
      "longest Reply ms": longestMs,
      unanswered: Math.max(0, batchSize - replies),
      "resident MiB": residentMiB(server),
    });
  }
  console.log(`${name}, ${RATE} new clients a second`);
  console.table(rows);
  const before = cpuSeconds(server);
  const { replies } = await perfdhcp(client, 0, batchSize, ["-r", `${OVERLOAD.rate}`, "-p", `${OVERLOAD.seconds}`]);
  const cost = Math.round(((cpuSeconds(server) - before) / replies) * 1e6);
  console.log(
    `offered ${OVERLOAD.rate} exchanges a second from known clients, it completes ${Math.round(replies / OVERLOAD.seconds)}, at ${cost} µs of CPU each`,
  );
  const reloading = setTimeout(() => server.signal("SIGHUP"), 1000);
  const { longestMs } = await perfdhcp(client, 0, batchSize, ["-r", `${RELOAD.rate}`, "-p", `${RELOAD.seconds}`]);
  clearTimeout(reloading);
  console.log(`the longest wait for a Reply across a reload is ${longestMs} ms\n`);
  await server.stop();
}

const lab = new Lab();
try {
  await measure(lab, "sixgate", startOurs);
  await measure(lab, "kea", startTheirs);
  console.log(
    "sixgate syncs each lease to disk before its Reply; Kea's memfile hands it to the kernel without a sync.",
  );
} finally {
  await lab.close();
}
