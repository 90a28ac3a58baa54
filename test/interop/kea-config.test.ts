import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { startServer } from "./server-support.ts";
import { SIXGATE, startGateway, startKea } from "./support/index.ts";
import { test } from "./support/test.ts";

const EXAMPLE = readFileSync("examples/server.toml", "utf8");
/** The example's reservation is for the DUID that a client with this MAC makes. */
const CLIENT_MAC = "02:00:5e:10:00:01";

function keaConfigOf(host, toml) {
  const { status, stdout, stderr } = host.attempt([
    ...SIXGATE,
    "kea-config",
    "--config",
    host.file("for-kea.toml", toml),
  ]);
  expect(status).toBe(0);
  host.execute(["kea-dhcp6", "-t", host.file("converted.json", stdout)], { env: { KEA_LOCKFILE_DIR: host.directory } });
  const { "interfaces-config": listening, "lease-database": _, ...settings } = JSON.parse(stdout).Dhcp6;
  return { interfaces: listening.interfaces, settings, losses: stderr };
}

async function settingsFrom(lab, name, startUpstream) {
  const [host, client] = [lab.namespace(name), lab.namespace(`${name}-client`)];
  lab.connect([host, "eth0"], [client, "wan0", CLIENT_MAC]);
  await startUpstream(host);
  const gateway = await startGateway(client, ["--uplink", "wan0", "--mesh", "udp:7000,7001"]);
  const address = await gateway.waitFor({ event: "address", origin: "dhcp" });
  const { renewSeconds, rebindSeconds } = await gateway.waitFor({ event: "client", state: "bound" });
  const { prefixes, routes, dns, ntp, domains, links } = gateway.status();
  const minutes = (seconds) => Math.round(seconds / 60);
  return {
    address: address.address,
    times: [address.preferredSeconds, address.validSeconds, renewSeconds, rebindSeconds].map(minutes),
    prefixes: prefixes.map(({ prefix }) => prefix),
    routes: routes.map(({ validSeconds: _, ...route }) => route),
    options: links[0].options.raw.filter(({ code }) => ![14, 20].includes(code)).sort((a, b) => a.code - b.code),
    neededRequest: gateway.events({ event: "client", state: "requesting" }).length > 0,
    ...{ dns, ntp, domains },
  };
}

test.concurrent("Kea accepts the converted example, and our client gets the same settings from both servers", async ({
  lab,
}) => {
  const [ours, theirs] = await Promise.all([
    settingsFrom(lab, "serve", (host) => startServer(host, "eth0", EXAMPLE)),
    settingsFrom(lab, "kea", (host) => {
      const { interfaces, settings, losses } = keaConfigOf(host, EXAMPLE);
      expect(losses).toContain("server.mac_pools: Kea assigns no MAC addresses");
      return startKea(host, interfaces, settings);
    }),
  ]);
  expect(theirs).toEqual(ours);
  expect(ours).toMatchObject({
    address: "2001:db8:1::10",
    times: [60, 120, 30, 48],
    prefixes: ["2001:db8:100:ff00::/56"],
    routes: expect.arrayContaining([
      expect.objectContaining({ prefix: "::/0", via: "fe80::1" }),
      expect.objectContaining({ via: "fe80::2" }),
    ]),
    ntp: ["ntp.example.net"],
    domains: [{ control: { iminMs: 1000 } }],
    neededRequest: false,
  });
});

test.concurrent("Kea accepts the conversion of every other key", async ({ lab }) => {
  const host = lab.namespace("kea");
  lab.connect([host, "eth0"], [lab.namespace("client"), "eth0"]);
  for (const duid of ["00010001112233440200000000aa", "00020000000901020304", "000300010200000000aa"]) {
    const { settings } = keaConfigOf(
      host,
      `
codes.route_information = 65100
[server]
duid = "${duid}"
preference = 9
valid_lifetime = "infinite"
options = { information_refresh_time = "1h", sol_max_rt = "1h", inf_max_rt = "1h", raw = [{ code = 64, data = "016100" }] }
reservations = [{ mac = "02:00:00:00:00:01", name = "printer", prefix = "2001:db8:900::/48", options.dns_servers = ["2001:db8::53"] }]
[[server.links]]
interface = "eth0"
prefixes = ["2001:db8:1::/64", "fd00:1::/64"]
relay_prefixes = ["fd00:9::1/128"]
prefix_pools = [{ prefix = "2001:db8:100::/40", length = 56, exclude = "2001:db8:100:ff::/64" }]
options.routes = [{ prefix = "2001:db8:f::/48" }]`,
    );
    expect(settings["shared-networks"][0].subnet6).toHaveLength(2);
  }
});
