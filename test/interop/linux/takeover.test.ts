import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { SIXGATE, startGateway, startRadvd, until } from "../support/index.ts";
import { test } from "../support/test.ts";
import { provider } from "./site.ts";

const TUN_CABLE = fileURLToPath(new URL("tun-cable.mjs", import.meta.url));
const RADVD = "interface eth0 { AdvSendAdvert on; prefix 2001:db8:1::/64 {}; };";

test.concurrent("a second daemon on the same interface is refused, and one on another takes nothing away", async ({
  lab,
}) => {
  const home = lab.namespace("gateway");
  const isp = provider(lab, home);
  provider(lab, home, { device: "wan1", number: 2 });
  await isp.startKea();
  await startGateway(home, ["--uplink", "wan0"]);
  await isp.installed();
  const second = (device) => [...SIXGATE, "run", "--uplink", device, "--state-dir", `${home.directory}/second`];
  const monitor = home.spawn(["ip", "-6", "monitor", "route", "address"]);

  expect(home.attempt(second("wan0"))).toEqual({
    status: 1,
    stdout: "",
    stderr: "sixgate: another sixgate manages wan0; stop it first\n",
  });
  const other = home.spawn(second("wan1"));
  await other.waitForOutput(/another sixgate has an uplink or a LAN here.*started with/s);
  expect(await other.stop()).toBe(0);
  expect(monitor.stdout).not.toContain("Deleted");

  // What someone else removes comes back.
  home.ip("-6 address flush dev wan0 scope global");
  home.ip("-6 route flush proto 106");
  await monitor.waitForOutput(/Deleted/);
  await isp.installed();
});

test.concurrent("takes over from the kernel's own SLAAC, and hands back when it stops", async ({ lab }) => {
  const home = lab.namespace("gateway");
  const isp = provider(lab, home);
  home.ip("address add 2001:db8:aaaa::1/64 dev wan0 valid_lft 9000 preferred_lft 9000");
  // It only answers, so a route after the stop shows that sixgate asked for one.
  await startRadvd(isp.namespace, "eth0", RADVD.replace("on;", "on; UnicastOnly on;"));
  const formed = () => home.addresses("wan0").find(({ local }) => local === "2001:db8:1::ff:fe00:1");
  await until("the kernel's address", formed);

  const gateway = await startGateway(home, ["--uplink", "wan0"]);
  await until("its deprecation", () => formed().deprecated);
  expect(formed().valid_life_time).toBeLessThanOrEqual(7200);
  expect(home.routes("dev wan0").map(({ dst, protocol }) => `${dst} ${protocol}`)).toEqual([
    "2001:db8:1::/64 106",
    "2001:db8:aaaa::/64 kernel",
    "fe80::/64 kernel",
    "default 106",
  ]);
  expect(home.addresses("wan0").filter(({ deprecated }) => deprecated)).toHaveLength(1);

  await gateway.stop();
  await until("the kernel's own again", () => !formed().deprecated && home.routes("default proto ra").length > 0);
});

test.concurrent("an uplink with no Ethernet address works, from the link-local address that it was given", async ({
  lab,
}) => {
  const home = lab.namespace("gateway");
  home.sysctl("net.ipv6.conf.default.addr_gen_mode", 1);
  const cable = home.spawn([process.execPath, TUN_CABLE, "ppp0", "eth0"]);
  await cable.waitForOutput(/ready/);
  const connect = (namespace) => {
    home.ip(`link set eth0 netns ${namespace.name}`);
    namespace.ip("link set eth0 up");
  };
  const isp = provider(lab, home, { device: "ppp0", connect });
  isp.namespace.addAddress("eth0", `${isp.router}/64`);
  home.ip("link set ppp0 up");
  home.ip(`address add fe80::abcd peer ${isp.router} dev ppp0`);
  await isp.startKea();
  await startRadvd(isp.namespace, "eth0", RADVD);

  const gateway = await startGateway(home, ["--uplink", "ppp0"]);
  await isp.installed();
  await gateway.waitFor({ event: "address", origin: "advertisement", state: "preferred" });
  await until("an echo from beyond", () => home.ping(isp.beyond));
  expect(new Set(cable.stdout.match(/^fe80:.*/gm))).toEqual(new Set(["fe80::abcd"]));
  expect(gateway.events({ event: "warning" })).toEqual([]);
});

test.concurrent("says that it waits for carrier, and blames no router when carrier goes", async ({ lab }) => {
  const home = lab.namespace("gateway");
  const isp = provider(lab, home);
  await isp.startKea();
  isp.namespace.ip("link set eth0 down");
  const gateway = await startGateway(home, ["--uplink", "wan0"]);
  expect((await gateway.waitFor({ event: "warning" })).message).toMatch(/^wan0 is not up yet/);
  isp.namespace.ip("link set eth0 up");
  await isp.installed();
  home.ip("link set wan0 down");
  await gateway.waitFor({ event: "carrier", up: false });
  expect(gateway.events({ event: "router" })).toEqual([]);
});
