import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { startDhclient, startDhcpcd, startServer } from "./server-support.ts";
import { SIXGATE, startCapture, until } from "./support/index.ts";
import { test } from "./support/test.ts";

const FLAGS = ["--interface", "eth0", "--prefix", "2001:db8:1::/48"];
const CONFIG = '[server.options]\ndns_servers = ["2001:db8::53"]\nsearch_list = ["example.net"]\n';
const valuesOf = (server) =>
  server
    .status()
    .leases.map(({ value }) => value)
    .sort();

test.concurrent("dhclient and dhcpcd get an address and a prefix, which survive kill -9 and a torn write", async ({
  lab,
}) => {
  const [host, one, two] = ["server", "dhclient", "dhcpcd"].map((name) => lab.namespace(name));
  lab.bridge([host, "eth0"], [one, "eth0"], [two, "eth0"]);
  const capture = await startCapture(host, "eth0");
  const server = await startServer(host, "eth0", CONFIG, FLAGS);
  const [dhclient, dhcpcd] = await Promise.all([startDhclient(one, "eth0", ["-N", "-P"]), startDhcpcd(two, "eth0")]);
  for (const { address, prefix } of [dhclient, dhcpcd]) {
    expect(address).toMatch(/^2001:db8:1::/);
    expect(prefix).toMatch(/^2001:db8:1:\w+00::\/56$/);
  }
  expect(dhclient.lease).toContain("dhcp6.name-servers 2001:db8::53;");

  const routed = () => host.routes("proto dhcp").map(({ dst }) => dst);
  await until("a route to each prefix", () => routed().length === 2);
  expect(host.routeTo(dhclient.prefix.replace("/56", "1")).gateway).toBe(await one.linkLocal("eth0"));

  await server.process.stop("SIGKILL");
  appendFileSync(join(host.directory, "state/server/leases"), '1234abcd ["00030001');
  const restarted = await startServer(host, "eth0", CONFIG, FLAGS);
  expect(valuesOf(restarted)).toEqual([dhclient.address, dhclient.prefix, dhcpcd.address, dhcpcd.prefix].sort());
  await dhclient.process.stop();
  dhclient.run("-r");
  await restarted.waitFor({ action: "released" }, 2);
  expect(valuesOf(restarted)).toEqual([dhcpcd.address, dhcpcd.prefix].sort());
  await until("the released prefix's route to go", () => routed().join() === dhcpcd.prefix);
  expect(await restarted.process.stop()).toBe(0);
  expect(await capture.fields("udp.srcport == 547 && _ws.malformed", ["frame.number"])).toEqual([]);
});

test.concurrent("a failed reload keeps the old configuration, and an interface that is made anew is served again", async ({
  lab,
}) => {
  const [host, client] = [lab.namespace("server"), lab.namespace("client")];
  lab.connect([host, "eth0"], [client, "eth0"]);
  const server = await startServer(host, "eth0", CONFIG, FLAGS);
  server.reload('[server.options]\ndns_servers = ["2001:db8::54"]\nsol_max_rt = "1s"\n');
  await server.waitFor({ event: "reload-failed" });
  expect(server.events({ event: "warning" }).at(-1).message).toMatch(
    /server.toml:3: server.options.sol_max_rt is 1s; the least allowed is 1min$/,
  );
  host.ip("link delete eth0");
  lab.connect([host, "eth0"], [client, "eth0"]);
  expect((await startDhclient(client, "eth0", [])).lease).toContain("dhcp6.name-servers 2001:db8::53;");
});

test.concurrent("a wrong interface, a taken port and missing privileges each give one line", async ({ lab }) => {
  const host = lab.namespace("server");
  lab.connect([host, "eth0"], [lab.namespace("client"), "eth0"]);
  const serve = async (name, wrapper = []) => {
    const flags = ["--interface", name, "--prefix", "2001:db8::/64", "--state-dir", join(host.directory, "other")];
    const process = host.spawn([...wrapper, ...SIXGATE, "serve", ...flags]);
    return [await process.exited, process.stderr];
  };
  expect(await serve("eth9")).toEqual([
    2,
    expect.stringMatching(/^sixgate: there is no interface eth9; use one of .*eth0.*\n$/),
  ]);
  await startServer(host, "eth0", CONFIG, FLAGS);
  expect(await serve("eth0")).toEqual([
    1,
    expect.stringMatching(/^sixgate: .*another DHCPv6 server or relay has it; stop that one\n$/),
  ]);
  const unprivileged = ["setpriv", "--bounding-set", "-net_bind_service"];
  expect(await serve("eth0", unprivileged)).toEqual([
    1,
    expect.stringMatching(/^sixgate: .*no permission; run with sudo.*\n$/),
  ]);
});
