import { rmSync } from "node:fs";
import { expect } from "vitest";
import { linkLocalOf } from "../../../host/net/mac.ts";
import { SIXGATE, startGateway, until } from "../support/index.ts";
import { test } from "../support/test.ts";
import { GATEWAY_MAC, provider, snapshot } from "./site.ts";

const BOTH = ["--uplink", "wan0", "--uplink", "wan1"];
const ON_LINK = "0".repeat(32);

/** One entry of the route information option, for 2001:db8:<third>::/<length>. All numbers are hexadecimal. */
function routeEntry({ preference = "80", tos = "00", metric = "000a", length = "30", third, nextHop }) {
  return `${preference} ${tos} ${metric} ${length} 2001 0db8 ${third} 0000 0000 0000 0000 0000 ${nextHop}`;
}

function twoProviders(lab) {
  const home = lab.namespace("gateway");
  return { home, one: provider(lab, home), two: provider(lab, home, { device: "wan1", number: 2 }) };
}

test.concurrent("the kernel shows the assigned MAC in the wanted quadrant, and the other leases stay", async ({
  lab,
}) => {
  const home = lab.namespace("gateway");
  const isp = provider(lab, home);
  await home.linkLocal("wan0");
  const before = snapshot(home);
  const config = isp.namespace.file(
    "server.toml",
    `[server]
     renew_time = "5s"
     mac_pools = [{ range = "02:00:00:01:00:00-02:00:00:01:00:ff" }, { range = "0e:00:00:00:00:10-0e:00:00:00:00:1f" }]
     [[server.links]]
     interface = "eth0"
     prefixes = ["2001:db8:1::/64"]
     address_pools = ["${isp.address}-${isp.address}"]
     prefix_pools = [{ prefix = "${isp.prefix}", length = 56 }]
     options.default_routers = [{ address = "${isp.router}" }]`,
  );
  await isp.namespace.linkLocal("eth0");
  isp.namespace.spawn([...SIXGATE, "serve", "--config", config, "--state-dir", `${isp.namespace.directory}/state`]);
  const gateway = await startGateway(home, ["--uplink", "wan0"], {
    config: "dhcp.mac.quadrants = { sai = 10, aai = 1 }",
  });

  await isp.installed();
  const mac = await until("the assigned MAC", () => home.mac("wan0") !== GATEWAY_MAC && home.mac("wan0"));
  expect(mac).toMatch(/^0e:00:00:00:00:1.$/);
  expect(home.addresses("wan0", "link").map(({ local }) => local)).toEqual([linkLocalOf(mac)]);
  const renewals = gateway.events({ event: "client", state: "bound" }).length;
  await gateway.waitFor({ event: "client", state: "bound" }, renewals + 1);
  await until("an echo from beyond the router", () => home.ping(isp.beyond));
  const removed = gateway.events({ action: "remove" }).filter(({ origin }) => origin !== "link-local");
  expect(removed).toEqual([]);

  await gateway.stop("SIGKILL");
  const restarted = await startGateway(home, ["--uplink", "wan0"], { config: "dhcp.mac.quadrants = { sai = 10 }" });
  await restarted.waitFor({ event: "client", state: "bound" });
  expect(home.mac("wan0")).toBe(mac);
  await restarted.stop();
  expect(snapshot(home)).toEqual(before);
});

test.concurrent("ip route get picks the uplink that the route option names, by preference, metric and TOS", async ({
  lab,
}) => {
  const { home, one, two } = twoProviders(lab);
  const routesOfOne = [
    routeEntry({ third: "000b", metric: "0001", nextHop: one.routerHex }),
    routeEntry({ third: "000c", metric: "0014", nextHop: one.routerHex }),
    routeEntry({ third: "000d", length: "40", nextHop: one.routerHex }),
  ];
  const routesOfTwo = [
    routeEntry({ third: "000a", nextHop: "2001 0db8 0002 0000 0000 0000 0000 0001" }),
    routeEntry({ third: "000b", preference: "c8", metric: "0064", nextHop: two.routerHex }),
    routeEntry({ third: "000c", nextHop: two.routerHex }),
    routeEntry({ third: "000d", tos: "b8", nextHop: two.routerHex }),
    routeEntry({ third: "000e", tos: "01", nextHop: two.routerHex }),
    routeEntry({ third: "000f", nextHop: ON_LINK }),
  ];
  await one.startKea({ options: { 65002: routesOfOne.join(" ") } });
  await two.startKea({ options: { 65002: routesOfTwo.join(" ") } });
  const gateway = await startGateway(home, BOTH);
  await one.installed();
  await two.installed();

  expect(home.routeTo(one.beyond)).toMatchObject({ dev: "wan0", prefsrc: one.address });
  // What has the second provider's source leaves through that provider, unless a route says otherwise.
  expect(home.routeTo(`${one.beyond} from ${two.address}`).dev).toBe("wan1");
  expect(home.routeTo(`${one.beyond} from 2001:db8:2:100::7`).dev).toBe("wan1");
  expect(home.routeTo("2001:db8:d::1 from 2001:db8:2:100::7").dev).toBe("wan0");
  expect(home.routeTo("2001:db8:a::1")).toMatchObject({ dev: "wan1", gateway: "2001:db8:2::1", prefsrc: two.address });
  expect(home.routeTo("2001:db8:b::1")).toMatchObject({ dev: "wan1", metric: 100 });
  expect(home.routes("2001:db8:c::/48")).toMatchObject([
    { dev: "wan1", metric: 10 },
    { dev: "wan0", metric: 20 },
  ]);
  expect(home.routeTo("2001:db8:d:1::1 tos 0xb8").dev).toBe("wan1");
  expect(home.routeTo("2001:db8:d:1::1").dev).toBe("wan0");
  // A more specific route wins over one for the TOS.
  expect(home.routeTo("2001:db8:d::1 tos 0xb8").dev).toBe("wan0");
  expect(home.routeTo("2001:db8:f::1")).toSatisfy(({ dev, gateway }) => dev === "wan1" && gateway === undefined);
  expect(gateway.events({ event: "warning" }).map(({ message }) => message)).toEqual([
    "Linux cannot route by TOS 1, which has ECN bits set; the route to 2001:db8:e::/48 is left out",
  ]);

  await gateway.stop("SIGKILL");
  for (const { namespace } of [one, two]) await namespace.processes[0].stop();
  rmSync(`${gateway.stateDirectory}/state.json`);
  expect(home.ip("-6 rule")).toContain("proto 106");
  await (await startGateway(home, BOTH)).stop();
  expect(home.ip("-6 route show table all") + home.ip("-6 rule")).not.toContain("proto 106");
});

test.concurrent("traffic moves to the other uplink when carrier goes or the router falls silent, and back", async ({
  lab,
}) => {
  const { home, one, two } = twoProviders(lab);
  // With forwarding on, the kernel would stay with a dead router. Short timers make it notice sooner.
  for (const [name, value] of [
    ["base_reachable_time_ms", 1000],
    ["delay_first_probe_time", 1],
    ["retrans_time_ms", 500],
  ]) {
    home.sysctl(`net.ipv6.neigh.wan0.${name}`, value);
  }
  one.namespace.sysctl("net.ipv6.conf.eth0.keep_addr_on_down", 1);
  await one.startKea();
  await two.startKea();
  const gateway = await startGateway(home, BOTH, { config: "linux.forwarding = true" });
  await one.installed();
  await two.installed();
  const flowsThrough = (device) =>
    until(`traffic on ${device}`, () => home.ping(one.beyond) && home.routeTo(one.beyond)?.dev === device);
  await flowsThrough("wan0");

  one.namespace.ip("link set eth0 down");
  await flowsThrough("wan1");
  one.namespace.ip("link set eth0 up");
  await flowsThrough("wan0");

  const deaf = "table ip6 deaf { chain input { type filter hook input priority 0; policy drop; }; }";
  one.namespace.execute(["nft", deaf]);
  await flowsThrough("wan1");
  await gateway.waitFor({ event: "router", link: "wan0", address: one.router, reachable: false });
  one.namespace.execute(["nft", "delete table ip6 deaf"]);
  await flowsThrough("wan0");
});
