/**
 * sixgate beside dhcpcd and dhclient, against the same Kea: from plugging in the cable until a host beyond the router
 * answers the leased address. Each asks for an address and a prefix with Rapid Commit, and all keep the start delays
 * and duplicate detection of the RFCs. Needs root. `RUNS=1` makes it quick.
 */
import { readFileSync, statSync } from "node:fs";
import {
  execute,
  keaBinaryOptions,
  Lab,
  type Namespace,
  requireProgram,
  SIXGATE,
  spawnDhclient,
  spawnDhcpcd,
  startCapture,
  startKea,
  startRadvd,
  until,
} from "../test/interop/support/index.ts";

const RUNS = Number(process.env.RUNS ?? 5);
const ROUTER_MAC = "02:00:00:00:00:fe";
const ROUTER_LIST = `fe80000000000000000000fffe0000fe070806${ROUTER_MAC.replaceAll(":", "")}`;
const BEYOND = "2001:db8:ffff::1";
const CONFIGURING = "(dhcpv6 && !icmpv6) || icmpv6.type == 133 || icmpv6.type == 134";

interface Contender {
  readonly name: string;
  readonly needsAdvertisements: boolean;
  start(client: Namespace): unknown;
}

const CONTENDERS: readonly Contender[] = [
  { name: "sixgate, Kea alone", needsAdvertisements: false, start: startSixgate },
  { name: "sixgate, Kea and radvd", needsAdvertisements: true, start: startSixgate },
  { name: "dhcpcd, Kea and radvd", needsAdvertisements: true, start: startDhcpcd },
  { name: "dhclient, Kea and radvd", needsAdvertisements: true, start: startDhclient },
];

function startSixgate(client: Namespace): void {
  client.spawn([...SIXGATE, "run", "--uplink", "eth0", "--state-dir", `${client.directory}/state`]);
}

function startDhcpcd(client: Namespace): void {
  spawnDhcpcd(client, "eth0", "duid\nipv6only\noption rapid_commit\ninterface eth0\nia_na 1\nia_pd 2 -\n");
}

/** With its script off, so this does what the script would: wait for the link-local address, and add the leased one. */
async function startDhclient(client: Namespace): Promise<void> {
  await client.linkLocal("eth0");
  spawnDhclient(client, "eth0", ["-N", "-P"], "send dhcp6.rapid-commit;\n");
  const leased = () => /iaaddr (\S+)/.exec(readFileSync(`${client.directory}/dhclient.leases`, "utf8"))?.[1];
  const address = await until("dhclient's lease", leased);
  client.ip(`address add ${address}/128 dev eth0`);
}

async function measure({ needsAdvertisements, start }: Contender): Promise<{ seconds: number; packets: string[][] }> {
  const lab = new Lab();
  try {
    const [router, client] = [lab.namespace("router"), lab.namespace("client", { dad: true })];
    const hub = lab.bridge([router, "eth0", ROUTER_MAC], [client, "eth0"]);
    client.ip("link set eth0 down");
    router.sysctl("net.ipv6.conf.all.forwarding", 1);
    router.addAddress("eth0", "2001:db8:1::1/64");
    router.addAddress("lo", `${BEYOND}/128`);
    const pools = {
      pools: [{ pool: "2001:db8:1::100/120" }],
      "pd-pools": [{ prefix: "2001:db8:100::", "prefix-len": 48, "delegated-len": 56 }],
    };
    await startKea(router, ["eth0"], {
      ...keaBinaryOptions({ 65001: ROUTER_LIST }),
      subnet6: [{ id: 1, subnet: "2001:db8:1::/64", interface: "eth0", "rapid-commit": true, ...pools }],
    });
    // It only answers, as a router that has long been up all but does.
    const answering = "interface eth0 { AdvSendAdvert on; UnicastOnly on; AdvManagedFlag on; };";
    if (needsAdvertisements) await startRadvd(router, "eth0", answering);
    const capture = await startCapture(hub, "port0");

    const began = performance.now();
    client.ip("link set eth0 up");
    await start(client);
    await until("a usable address and a default route", () =>
      client.routeTo(BEYOND)?.prefsrc?.startsWith("2001:db8:1:"),
    );
    await until("an echo from beyond the router", () => client.ping(BEYOND));
    const seconds = (performance.now() - began) / 1000;
    return { seconds, packets: await capture.fields(CONFIGURING, ["frame.len", "dhcpv6.msgtype"]) };
  } finally {
    await lab.close();
  }
}

/** The median, and the range unless there is none. */
function spread(values: number[], digits = 0): string {
  const sorted = values.toSorted((a, b) => a - b).map((value) => value.toFixed(digits));
  return `${sorted[sorted.length >> 1]}${sorted[0] === sorted.at(-1) ? "" : ` (${sorted[0]} to ${sorted.at(-1)})`}`;
}

function machineCode(program: string): number {
  return Number(/^\.text\s+(\d+)/m.exec(execute(["size", "-A", requireProgram(program)]))?.[1]);
}

const results: Record<string, Record<string, string>> = {};
for (const contender of CONTENDERS) {
  const runs = [];
  for (let run = 0; run < RUNS; run++) runs.push(await measure(contender));
  results[contender.name] = {
    "DHCPv6 messages": spread(runs.map(({ packets }) => packets.filter(([, type]) => type).length)),
    "router discovery": spread(runs.map(({ packets }) => packets.filter(([, type]) => !type).length)),
    "bytes of both": spread(runs.map(({ packets }) => packets.reduce((sum, [length]) => sum + Number(length), 0))),
    seconds: spread(
      runs.map(({ seconds }) => seconds),
      1,
    ),
  };
}
console.log(`Until the default route works, over ${RUNS} runs:`);
console.table(results);

console.log("Code, in bytes:");
console.table({
  "sixgate-lite.wasm": {
    size: statSync("build/sixgate-lite.wasm").size,
    holds: "DHCPv6 client, MPL",
    needs: "a runtime and a host",
  },
  "sixgate.wasm": {
    size: statSync("build/sixgate.wasm").size,
    holds: "also relay, SLAAC, router, border",
    needs: "a runtime and a host",
  },
  node: { size: machineCode(process.execPath), holds: "the runtime on Linux (.text)", needs: "libc, libstdc++" },
  dhcpcd: { size: machineCode("dhcpcd"), holds: "also DHCPv4, SLAAC, netlink (.text)", needs: "libc" },
  dhclient: {
    size: machineCode("dhclient"),
    holds: "also DHCPv4, DNS updates (.text)",
    needs: "libc, a script, iproute2",
  },
});
