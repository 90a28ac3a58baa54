import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { MESSAGE_TYPES } from "../../../host/wire/index.ts";
import { startCapture, startGateway, until } from "../support/index.ts";
import { test } from "../support/test.ts";
import { GATEWAY_MAC, provider } from "./site.ts";

const { solicit, advertise, request, reply, renew, rebind, release } = MESSAGE_TYPES;
const UPLINK = ["--uplink", "wan0"];

async function setUp(lab, kea = {}, flags = UPLINK) {
  const home = lab.namespace("gateway");
  const isp = provider(lab, home);
  const server = await isp.startKea(kea);
  const capture = await startCapture(isp.namespace, "eth0");
  const gateway = await startGateway(home, flags);
  await isp.installed();
  return { home, isp, server, capture, gateway };
}

const bound = { event: "client", state: "bound" };
const lastLeases = (isp) => readFileSync(`${isp.namespace.directory}/leases.csv`, "utf8").trim().split("\n").slice(-2);

test.concurrent("two messages give the address, the prefix, the default route, DNS and the MPL timers", async ({
  lab,
}) => {
  const { home, isp, capture, gateway } = await setUp(lab, {}, [...UPLINK, "--mesh", "udp:7001"]);

  expect(await capture.dhcpSteps()).toEqual([solicit, reply]);
  const [address] = home.addresses("wan0");
  expect(address).toMatchObject({ local: isp.address, prefixlen: 128 });
  expect(address.valid_life_time).toBeGreaterThan(3900);
  expect(address.valid_life_time).toBeLessThanOrEqual(4000);
  expect(address.valid_life_time - address.preferred_life_time).toBe(10);
  expect(home.routes(isp.prefix)).toMatchObject([{ type: "unreachable", protocol: "106" }]);
  expect(home.routes("default")).toMatchObject([{ gateway: isp.router, dev: "wan0", protocol: "106" }]);
  expect(home.routes("default")[0].expires).toBeLessThanOrEqual(1800);
  expect(home.ip("-6 neighbour show proto 106")).toContain(`${isp.router} dev wan0 lladdr ${isp.mac} router`);
  expect(home.ping(isp.beyond)).toBe(true);
  expect(gateway.status().domains).toMatchObject([
    {
      address: "ff03::fc",
      seedLifetimeMs: 120_000,
      data: { iminMs: 1000, imaxMs: 2000, k: 1, expirations: 3 },
      control: { iminMs: 1000, imaxMs: 64_000, k: 1, expirations: 10 },
    },
  ]);
  await expect
    .poll(() => readFileSync(`${gateway.stateDirectory}/resolv.conf`, "utf8"), { timeout: 30_000 })
    .toContain(`nameserver ${isp.dns}\nsearch example.net\n`);
  // No advertisement helped, and the kernel did not answer the Reply with "port unreachable".
  expect(await capture.fields("icmpv6.type == 134 || icmpv6.type == 1", ["frame.number"])).toEqual([]);
  expect(await capture.complaints(GATEWAY_MAC)).toEqual([]);
});

test.concurrent("without Rapid Commit it takes four, and --release gives the leases back", async ({ lab }) => {
  const { home, isp, capture, gateway } = await setUp(lab, { rapidCommit: false }, [...UPLINK, "--release"]);
  const validLifetimes = () => lastLeases(isp).map((line) => line.split(",")[2]);
  expect(validLifetimes()).toEqual(["4000", "4000"]);

  expect(await gateway.stop()).toBe(0);
  expect(await capture.dhcpSteps()).toEqual([solicit, advertise, request, reply, release, reply]);
  expect(validLifetimes()).toEqual(["0", "0"]);
  expect(home.addresses("wan0")).toEqual([]);
  expect(await capture.complaints(GATEWAY_MAC)).toEqual([]);
});

test.concurrent("renews at T1, rebinds when the server has gone, and keeps its address throughout", async ({ lab }) => {
  const { home, isp, server, capture, gateway } = await setUp(lab, { renew: 4, rebind: 7, valid: 300 });
  const changes = home.spawn(["ip", "-6", "monitor", "address", "route"]);
  await gateway.waitFor(bound, 2);
  await server.stop();
  await gateway.waitFor({ event: "client", state: "rebinding" });
  const timesBound = gateway.events(bound).length;
  await isp.startKea({ valid: 4000 });
  await gateway.waitFor(bound, timesBound + 1);

  expect(home.addresses("wan0")[0].valid_life_time).toBeGreaterThan(3900);
  expect(gateway.status().prefixes[0].validSeconds).toBeGreaterThan(3900);
  expect(changes.stdout).toContain(isp.address);
  expect(changes.stdout).not.toContain("Deleted");
  const types = await capture.dhcpSteps();
  expect(types.slice(0, 4)).toEqual([solicit, reply, renew, reply]);
  expect(types.slice(-2)).toEqual([rebind, reply]);
  expect(await capture.complaints(GATEWAY_MAC)).toEqual([]);
});

test.concurrent("SIGTERM keeps the lease, and a restart uses it even before the server answers", async ({ lab }) => {
  const { home, isp, server, capture, gateway } = await setUp(lab);
  expect(await gateway.stop()).toBe(0);
  await server.stop();

  const restarted = await startGateway(home, UPLINK);
  await isp.installed();
  await isp.startKea();
  await restarted.waitFor(bound);
  const sent = await capture.fields(`dhcpv6 && !icmpv6 && eth.src == ${GATEWAY_MAC}`, [
    "dhcpv6.msgtype",
    "dhcpv6.duid.bytes",
  ]);
  // When the server is slow to start, the Rebind runs out and a Renew follows.
  const steps = sent.map(([type]) => Number(type)).filter((type, at, all) => type !== all[at - 1] && type !== renew);
  expect(steps).toEqual([solicit, rebind]);
  expect(new Set(sent.map(([, duid]) => duid)).size).toBe(1);
  expect(restarted.status().addresses).toContainEqual(expect.objectContaining({ address: isp.address }));
});

test.concurrent("follows its interface through carrier loss, being disabled, and being unplugged", async ({ lab }) => {
  const { home, isp, server, gateway } = await setUp(lab);
  const recovers = async (times) => {
    await gateway.waitFor(bound, times);
    await isp.installed();
    await until("an echo from beyond the router", () => home.ping(isp.beyond));
  };

  isp.namespace.sysctl("net.ipv6.conf.eth0.keep_addr_on_down", 1);
  isp.namespace.ip("link set eth0 down");
  await until("the default route to go", () => home.routes("default").length === 0);
  expect(home.addresses("wan0")).toHaveLength(1);
  isp.namespace.ip("link set eth0 up");
  await recovers(2);

  home.ip("link set wan0 down");
  home.ip("link set wan0 up");
  await recovers(3);

  await server.stop();
  home.ip("link delete wan0");
  await gateway.waitFor({ event: "carrier", up: false }, 3);
  isp.plugIn();
  await isp.startKea();
  await recovers(4);
  expect(home.sysctl("net.ipv6.conf.wan0.accept_ra")).toBe("0");
  expect(gateway.events({ event: "warning" })).toEqual([]);
});
