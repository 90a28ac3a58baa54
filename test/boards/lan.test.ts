import { expect } from "vitest";
import { openSocket, startCapture, until } from "../interop/support/index.ts";
import { test } from "../interop/support/test.ts";
import { BOARD_PORT, cable, startBoard } from "./support/board.ts";
import { Provider } from "./support/site.ts";

const LAN_MAC = "02:00:00:00:00:aa";

async function site(lab, settings = {}) {
  const [home, host] = [lab.namespace("board"), lab.namespace("host")];
  const provider = new Provider(lab, home);
  const links = [
    { role: "uplink", tap: provider.tap },
    { role: "lan", tap: cable(home, "lan0", LAN_MAC, [host, "eth0"]) },
  ];
  const kea = await provider.serve({ delegated: "2001:db8:100::", settings });
  const board = await startBoard(home, { links });
  const addressIn = (prefix) => host.addresses("eth0").find(({ local }) => local.startsWith(prefix));
  const ping = (...words) => host.attempt(["ping", "-6", "-n", "-c", "1", "-W", "5", ...words]).stdout;
  await until(
    "the host to reach beyond the uplink",
    () => addressIn("2001:db8:100:") && host.ping(provider.farAddress),
  );
  return { host, provider, kea, board, addressIn, ping };
}

test.concurrent("a Linux host on the board's LAN pings beyond the uplink, before and after renumbering", async ({
  lab,
}) => {
  const { host, provider, kea, board, addressIn, ping } = await site(lab, { "renew-timer": 3, "rebind-timer": 6 });
  expect(provider.beyond.ping(addressIn("2001:db8:100:").local)).toBe(true);

  await kea.stop();
  provider.router.ip("route delete 2001:db8:100::/56");
  await provider.serve({ delegated: "2001:db8:200::" });
  await until("an address in the new prefix", () => addressIn("2001:db8:200:"));
  await until(
    "the old one to be deprecated",
    () => addressIn("2001:db8:100:")?.deprecated ?? !addressIn("2001:db8:100:"),
  );
  await until("the host to reach beyond the uplink again", () => host.ping(provider.farAddress));
  expect(ping("-I", addressIn("2001:db8:200:").local, provider.farAddress)).toContain("1 received");
  await board.stop();
});

test.concurrent("as a router it says so in its advertisements, and reports what it cannot forward", async ({ lab }) => {
  const { host, provider, board, ping } = await site(lab);
  const capture = await startCapture(host, "eth0");
  host.ip("neighbour flush dev eth0");
  expect(ping(provider.farAddress)).toMatch(/ttl=62/);
  const flags = await capture.fields(`icmpv6.type == 136 && eth.src == ${LAN_MAC}`, [
    "icmpv6.nd.na.flag.r",
    "icmpv6.checksum.status",
  ]);
  expect(new Set(flags.map((row) => row.join().replace("True", "1")))).toEqual(new Set(["1,1"]));

  expect(ping("-t", "1", provider.farAddress)).toMatch(/From 2001:db8:100:\S+ .*Hop limit/);
  expect(ping("2001:db8:100:ff::1")).toMatch(/From 2001:db8:100:\S+ .*No route/);
  const fromBeyond = provider.beyond.attempt(["ping", "-6", "-n", "-c", "1", "-W", "5", "2001:db8:100:ff::1"]);
  expect(fromBeyond.stdout).toMatch(/From 2001:db8:1::100 .*No route/);

  host.addAddress("eth0", "2001:db8:666::1/128");
  expect(ping("-I", "2001:db8:666::1", provider.farAddress)).toMatch(/From 2001:db8:100:\S+ .*(code 5|policy)/);
  await board.stop();
});

test.concurrent("it forwards to a radio neighbour, but no packet too long for the radio and no stranger's DHCPv6", async ({
  lab,
}) => {
  const [home, host] = [lab.namespace("boards"), lab.namespace("host")];
  const [peer, stranger, neighbour] = ["2001:db8:a::547", "2001:db8:a::bad", "2001:db8:b::2"];
  const gateway = await startBoard(home, {
    links: [
      { role: "lan", tap: cable(home, "lan0", LAN_MAC, [host, "eth0"]), static_addresses: ["2001:db8:a::1/64"] },
      { role: "mesh", radio: "7001,7002", static_addresses: ["2001:db8:b::1/64"] },
    ],
    config: { border: { groups: [{ address: "ff05::1234" }], dhcp_peers: [`${peer}/128`] } },
  });
  const node = await startBoard(home, {
    name: "node",
    links: [{ role: "mesh", radio: "7002,7001", static_addresses: [`${neighbour}/64`] }],
  });
  await Promise.all([gateway.logs(/2001:db8:\S+::1\/64 preferred/, 2), node.logs(/::2\/64 preferred/)]);
  host.addAddress("eth0", `${stranger}/64`);
  host.addAddress("eth0", `${peer}/64`);
  const capture = await startCapture(host, "eth0");
  const socket = await openSocket(host);
  for (const source of [stranger, peer]) {
    host.ip(`route replace ${neighbour} via 2001:db8:a::1 src ${source}`);
    socket.send("dhcp", neighbour, 546);
    socket.send(`from ${source}`, neighbour, BOARD_PORT);
    await node.receives(`from ${source}`);
  }
  expect(host.attempt(["ping", "-6", "-n", "-c", "1", "-W", "5", "-s", "1450", neighbour]).stdout).toContain(
    "mtu=1438",
  );
  const prohibited = await capture.fields("icmpv6.type == 1 && icmpv6.code == 1", ["ipv6.dst"]);
  expect(prohibited).toEqual([[`${stranger},${neighbour}`]]);

  await node.command(`send 2001:db8:b::1 ${BOARD_PORT} one hop back`);
  await gateway.receives("one hop back");
  await Promise.all([gateway.stop(), node.stop()]);
});
