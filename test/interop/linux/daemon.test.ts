import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { expect } from "vitest";
import { execute, SIXGATE, startCapture, startGateway, startRadvd, until } from "../support/index.ts";
import { test } from "../support/test.ts";
import { provider, snapshot } from "./site.ts";

const ALL_LINKS = ["--uplink", "wan0", "--lan", "lan0", "--mesh", "mesh0"];

/** A router with settings, an address and a route of its administrator's. */
async function router(lab) {
  const [home, others] = [lab.namespace("gateway"), lab.namespace("others")];
  const isp = provider(lab, home);
  for (const device of ["lan0", "mesh0", "other0"]) lab.connect([home, device], [others, device]);
  home.sysctl("net.ipv6.conf.other0.forwarding", 1);
  home.sysctl("net.ipv6.conf.wan0.accept_ra", 2);
  home.addAddress("wan0", "2001:db8:aaaa::1/64");
  home.ip("-6 route add 2001:db8:bbbb::/48 via fe80::99 dev wan0");
  for (const device of ["wan0", "lan0", "mesh0", "other0"]) await home.linkLocal(device);
  await isp.startKea();
  return { home, isp, before: snapshot(home) };
}

const lanIsSetUp = (home) => until("the LAN's address", () => home.addresses("lan0").length > 0);

test.concurrent("takes the links over, and leaves the machine as it found it", async ({ lab }) => {
  const { home, isp, before } = await router(lab);
  const gateway = await startGateway(home, ALL_LINKS);
  await isp.installed();
  await lanIsSetUp(home);
  const settings = ["wan0.accept_ra", "all.forwarding", "wan0.forwarding", "lan0.forwarding"];
  expect(settings.map((name) => home.sysctl(`net.ipv6.conf.${name}`))).toEqual(["0", "1", "0", "1"]);
  await startRadvd(isp.namespace, "eth0", "interface eth0 { AdvSendAdvert on; AdvLinkMTU 1400; AdvCurHopLimit 33; };");
  await gateway.waitFor({ event: "link-parameters" });
  expect(["mtu", "hop_limit"].map((name) => home.sysctl(`net.ipv6.conf.wan0.${name}`))).toEqual(["1400", "33"]);
  await isp.namespace.processes.at(-1).stop("SIGKILL");

  expect(await gateway.stop()).toBe(0);
  expect(snapshot(home)).toEqual(before);
  expect(readdirSync(gateway.stateDirectory)).toEqual(["state.json"]);
  expect(gateway.events({ event: "warning" })).toEqual([]);
});

test.concurrent("after kill -9 the next run keeps the lease, and undoes what the killed one changed", async ({
  lab,
}) => {
  const { home, isp, before } = await router(lab);
  const killed = await startGateway(home, ALL_LINKS);
  await isp.installed();
  await lanIsSetUp(home);
  await killed.stop("SIGKILL");
  expect(snapshot(home)).not.toEqual(before);

  const next = await startGateway(home, ALL_LINKS);
  await next.waitFor({ event: "client", link: "wan0", state: "bound" });
  expect(next.events({ event: "client", link: "wan0", state: "soliciting" })).toEqual([]);
  await next.stop("SIGKILL");

  // Without its lease, this run installs nothing that would take the place of what was left.
  await isp.namespace.processes[0].stop();
  writeFileSync(`${next.stateDirectory}/state.json`, "");
  await (await startGateway(home, ALL_LINKS)).stop();
  expect(snapshot(home)).toEqual(before);
});

test.concurrent("adds the link-local address that it needs, and takes it away again", async ({ lab }) => {
  const home = lab.namespace("gateway", { dad: true });
  home.sysctl("net.ipv6.conf.default.addr_gen_mode", 3);
  const isp = provider(lab, home);
  const own = await home.linkLocal("wan0");
  await isp.startKea();
  const gateway = await startGateway(home, ["--uplink", "wan0"]);
  await isp.installed();
  await gateway.stop();
  expect(home.addresses("wan0", "link").map(({ local }) => local)).toEqual([own]);
});

test.concurrent("sockets get a temporary address as their source, and a group is joined for its one sender", async ({
  lab,
}) => {
  const home = lab.namespace("gateway");
  const isp = provider(lab, home);
  await startRadvd(isp.namespace, "eth0", "interface eth0 { AdvSendAdvert on; prefix 2001:db8:1::/64 {}; };");
  await isp.startKea();
  const capture = await startCapture(isp.namespace, "eth0");
  const config = `autoconf.temporary = true
    border.groups = [{ address = "ff35::1234", source = "${isp.beyond}" }]`;
  const gateway = await startGateway(home, ["--uplink", "wan0", "--mesh", "udp:7001"], { config });
  await isp.installed();

  const { address } = await gateway.waitFor({ event: "address", origin: "temporary", state: "preferred" });
  expect(home.routes("default proto 106")).toMatchObject([{ prefsrc: address }]);
  expect(home.routeTo(isp.beyond).prefsrc).toBe(address);
  const reports = await capture.fields("icmpv6.mldr.mar.multicast_address == ff35::1234", [
    "icmpv6.mldr.mar.source_address",
  ]);
  expect(new Set(reports.flat())).toEqual(new Set([isp.beyond]));
});

test.concurrent("wrong use gets one line that names the cure, and changes nothing", async ({ lab }) => {
  const home = lab.namespace("gateway");
  provider(lab, home);
  await home.linkLocal("wan0");
  const before = snapshot(home);
  const state = `${home.directory}/state`;
  const run = (flags, wrapper = []) => {
    const { status, stdout, stderr } = home.attempt([...wrapper, ...SIXGATE, "run", "--state-dir", state, ...flags]);
    return `${status} ${stdout}${stderr}`;
  };

  expect(run(["--uplink", "wan1"])).toBe("2 sixgate: there is no interface wan1; use one of wan0\n");
  expect(run(["--uplink", "lo"])).toBe("2 sixgate: the interface lo leads to no other machine; use one of wan0\n");
  expect(run(["--uplink", "wan0"], ["setpriv", "--bounding-set=-net_raw,-net_admin"])).toBe(
    "1 sixgate: no permission to manage wan0: it takes CAP_NET_ADMIN, CAP_NET_RAW; run with sudo, or use the systemd unit\n",
  );
  home.ip("link add small mtu 1000 type bridge");
  expect(run(["--uplink", "small"])).toBe(
    "2 sixgate: the interface small has an MTU of 1000; IPv6 needs 1280 or more\n",
  );
  home.ip("link delete small");
  expect(existsSync(state)).toBe(false);
  expect(run(["--uplink", "wan0", "--mesh", "udp:[2001:db8::7]:7001"])).toMatch(
    /^1 .*\nsixgate: the UDP radio .*no such address[^\n]*\n$/s,
  );
  expect(snapshot(home)).toEqual(before);
});

test.concurrent("the hook hears of the lease as odhcp6c's script would, and status shows it", async ({ lab }) => {
  const home = lab.namespace("gateway");
  const isp = provider(lab, home);
  await isp.startKea({ renew: 5 });
  const log = home.file("calls", "");
  const hook = home.file(
    "hook",
    `#!/bin/sh\necho "$1 $2|$ADDRESSES|$PREFIXES|$RDNSS|$DOMAINS|$SERVER|$OPTION_104" >> ${log}\n`,
    0o755,
  );
  const gateway = await startGateway(home, ["--uplink", "wan0"], { config: `linux.hook = "${hook}"` });
  const calls = () =>
    readFileSync(log, "utf8")
      .trim()
      .split("\n")
      .map((line) => line.split("|"));
  await until("a renewal", () => calls().some(([call]) => call === "wan0 updated"));

  const status = (...flags) => execute([...SIXGATE, "status", "--state-dir", gateway.stateDirectory, ...flags]);
  expect(status()).toMatch(/wan0: uplink, up.*\n(.*\n)* {2}prefix +2001:db8:1:100::\/56, from dhcp, valid 1h6min/);
  expect(status("--prometheus")).toMatch(
    /^sixgate_prefix_valid_seconds\{link="wan0",prefix="2001:db8:1:100::\/56",origin="dhcp"\} 39\d\d$/m,
  );
  await gateway.stop("SIGUSR2");

  expect([...new Set(calls().map(([call]) => call.slice(5)))]).toEqual([
    "started",
    "bound",
    "updated",
    "unbound",
    "stopped",
  ]);
  expect(calls()[1]).toEqual([
    "wan0 bound",
    expect.stringMatching(/^2001:db8:1::100\/128,39\d\d,39\d\d$/),
    expect.stringMatching(/^2001:db8:1:100::\/56,39\d\d,39\d\d$/),
    isp.dns,
    "example.net",
    isp.router,
    "8014177001003201000301003206000a",
  ]);
});

test.concurrent("a jump of the wall clock does nothing, while it runs or while it is stopped", async ({ lab }) => {
  const library = readdirSync("/usr/lib")
    .map((folder) => `/usr/lib/${folder}/faketime/libfaketimeMT.so.1`)
    .find(existsSync);
  if (!library) throw new Error("libfaketime is missing; install it: apt-get install libfaketime");
  const home = lab.namespace("gateway");
  const isp = provider(lab, home);
  const server = await isp.startKea();
  const offset = home.file("offset", "+0");
  const env = {
    LD_PRELOAD: library,
    FAKETIME_TIMESTAMP_FILE: offset,
    FAKETIME_NO_CACHE: "1",
    FAKETIME_DONT_FAKE_MONOTONIC: "1",
  };
  const gateway = await startGateway(home, ["--uplink", "wan0"], { env });
  await isp.installed();
  const clientEvents = gateway.events({ event: "client" }).length;

  for (const jump of ["-400d", "+400d"]) {
    writeFileSync(offset, jump);
    // The neighbour discovery for an absent address makes the core run.
    const received = gateway.status().counters.received.wan0;
    await until(
      "a packet for the core",
      () => !isp.namespace.ping("2001:db8:1::dead") && gateway.status().counters.received.wan0 > received,
    );
    expect(gateway.status().prefixes[0].validSeconds).toSatisfy((seconds) => seconds > 3800 && seconds < 4000);
  }
  expect(gateway.events({ event: "client" })).toHaveLength(clientEvents);
  await gateway.stop();
  const { saved } = JSON.parse(readFileSync(`${gateway.stateDirectory}/state.json`, "utf8"));
  expect(Math.round((saved.dateS - Date.now() / 1000) / 86_400)).toBe(400);

  await server.stop();
  writeFileSync(offset, "+800d");
  await startGateway(home, ["--uplink", "wan0"], { env });
  await isp.installed();
  expect(home.addresses("wan0")[0].valid_life_time).toBeGreaterThan(3700);
});
