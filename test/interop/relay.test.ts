import { expect } from "vitest";
import { startDhclient, startDhcpcd, startServer } from "./server-support.ts";
import { startGateway, startKea } from "./support/index.ts";
import { test } from "./support/test.ts";

const RELAY_FLAGS = ["--uplink", "wan0", "--lan", "lan0"];
const RELAY = `
[[link]]
name = "lan0"
role = "lan"
relay = true
relay_link_address = "2001:db8:2::1"
advertise = false
`;

const KEA_SUBNETS = {
  subnet6: [
    { id: 1, subnet: "2001:db8:1::/64", interface: "eth0", pools: [{ pool: "2001:db8:1::100/120" }] },
    {
      id: 2,
      subnet: "2001:db8:2::/64",
      pools: [{ pool: "2001:db8:2::100/120" }],
      "pd-pools": [{ prefix: "2001:db8:200::", "prefix-len": 40, "delegated-len": 56 }],
    },
  ],
};

async function expectRelayedLease(namespace) {
  const client = await startGateway(namespace, ["--uplink", "eth0"]);
  expect((await client.waitFor({ event: "address", origin: "dhcp" })).address).toMatch(/^2001:db8:2::1..$/);
  expect((await client.waitFor({ event: "prefix" })).prefix).toBe("2001:db8:200::/56");
}

test.concurrent("dhclient and dhcpcd get an address and a prefix from our server through our relay", async ({
  lab,
}) => {
  const [host, relay, one, two] = ["server", "relay", "dhclient", "dhcpcd"].map((name) => lab.namespace(name));
  lab.connect([host, "eth0"], [relay, "wan0"]);
  lab.bridge([relay, "lan0"], [one, "eth0"], [two, "eth0"]);
  const config =
    '[[server.links]]\nprefixes = ["2001:db8:2::/64"]\nprefix_pools = [{ prefix = "2001:db8:200::/40", length = 56 }]';
  await startServer(host, "eth0", config, ["--interface", "eth0", "--prefix", "2001:db8:1::/64"]);
  await (await startGateway(relay, RELAY_FLAGS, { config: RELAY })).waitFor({ event: "client", state: "bound" });
  for (const { address, prefix } of await Promise.all([
    startDhclient(one, "eth0", ["-N", "-P"]),
    startDhcpcd(two, "eth0"),
  ])) {
    expect(address).toMatch(/^2001:db8:2::/);
    expect(prefix).toMatch(/^2001:db8:200:.*\/56$/);
  }
});

test.concurrent("our client gets an address and a prefix from Kea through our relay", async ({ lab }) => {
  const [host, relay, client] = ["kea", "relay", "client"].map((name) => lab.namespace(name));
  lab.connect([host, "eth0"], [relay, "wan0"]);
  lab.connect([relay, "lan0"], [client, "eth0"]);
  await startKea(host, ["eth0"], KEA_SUBNETS);
  await (await startGateway(relay, RELAY_FLAGS, { config: RELAY })).waitFor({ event: "client", state: "bound" });
  await expectRelayedLease(client);
});

async function behindDhcrelay(lab, startUpstream, upstream) {
  const [host, relay, client] = ["server", "dhcrelay", "client"].map((name) => lab.namespace(name));
  lab.connect([host, "eth0"], [relay, "wan0"]);
  lab.connect([relay, "lan0"], [client, "eth0"]);
  host.addAddress("eth0", "2001:db8:1::1/64");
  relay.addAddress("wan0", "2001:db8:1::2/64");
  relay.addAddress("lan0", "2001:db8:2::1/64");
  await startUpstream(host);
  await Promise.all([relay.linkLocal("wan0"), relay.linkLocal("lan0")]);
  await relay
    .spawn(["dhcrelay", "-6", "-d", "--no-pid", "-I", "-l", "lan0", "-u", upstream])
    .waitForOutput(/Sending on.*lan0/);
  await expectRelayedLease(client);
}

test.concurrent("our client gets an address and a prefix from Kea through ISC's dhcrelay", async ({ lab }) => {
  await behindDhcrelay(lab, (host) => startKea(host, ["eth0/2001:db8:1::1"], KEA_SUBNETS), "2001:db8:1::1%wan0");
});

test.concurrent("our server hears ISC's dhcrelay at the group of all servers", async ({ lab }) => {
  const config = `
[server]
relay_interfaces = ["eth0"]
[[server.links]]
prefixes = ["2001:db8:2::/64"]
address_pools = ["2001:db8:2::100/120"]
prefix_pools = [{ prefix = "2001:db8:200::/56", length = 56 }]`;
  await behindDhcrelay(lab, (host) => startServer(host, "eth0", config), "wan0");
});
