import { expect } from "vitest";
import { startCapture, until } from "../interop/support/index.ts";
import { test } from "../interop/support/test.ts";
import { cable, startBoard } from "./support/board.ts";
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
