import { describe, expect, test } from "vitest";
import { parseServerConfig } from "../../host/config/server.ts";
import { VirtualClock } from "../../host/core/clock.ts";
import { seededRandom } from "../../host/core/random.ts";
import { Gateway } from "../../host/gateway/gateway.ts";
import { MemoryNetwork } from "../../host/links/memory.ts";
import { LinkServer } from "../../host/server/link-server.ts";
import { LINK } from "./support.ts";

const configOf = (settings) =>
  parseServerConfig({ server: { links: [{ ...LINK, prefixes: ["2001:db8:1::/64", "fd00:1::/64"] }], ...settings } });

function bothEnds(settings, dhcp) {
  const clock = new VirtualClock();
  const network = new MemoryNetwork({ clock });
  const server = new LinkServer(network.link("eth0"), { config: configOf(settings), clock, random: seededRandom(1) });
  const gateway = new Gateway({ uplink: network.link("wan0"), config: { dhcp }, clock, random: seededRandom(2) });
  server.start();
  gateway.start();
  clock.advance("1min");
  const leased = () => gateway.status().addresses.flatMap(({ origin, address }) => (origin === "dhcp" ? address : []));
  return { clock, server, gateway, leased };
}

describe("the module against the server", () => {
  test("is configured in two messages, with the server as its router", () => {
    const { server, gateway, leased } = bothEnds(
      { options: { default_routers: [{ address: "self" }], domain_suffix: "example.net" } },
      {},
    );
    expect(server.counters).toEqual({ "received.solicit": 1, "sent.reply": 1, "lease.assigned": 2 });
    expect(leased()).toHaveLength(1);
    expect(gateway.status()).toMatchObject({
      prefixes: [{ prefix: "2001:db8:100::/56" }],
      routes: [{ via: server.address }],
      links: [{ suffix: "example.net" }],
    });
  });

  test.each([
    ["honour", "fd00:1::/64", /^fd00:1::/],
    ["honour", "fd00:9::/64", /^2001:db8:1::/],
    ["refuse", "fd00:1::/64", /^2001:db8:1::/],
  ])("gets an address where the server would %s a wish for %s", (preferred_prefix, prefix, expected) => {
    expect(bothEnds({ preferred_prefix }, { preferred_prefixes: [prefix] }).leased()).toEqual([
      expect.stringMatching(expected),
    ]);
  });

  test.each([
    ["stateless", { mode: "stateless" }],
    ["on a MAC that it leased", { mac: { quadrants: { sai: 1 } } }],
  ])("follows a reload when %s", (_, dhcp) => {
    const mac_pools = [{ range: "0e:00:00:00:00:00-0e:00:00:00:00:ff" }];
    const { clock, server, gateway } = bothEnds({ mac_pools }, dhcp);
    server.reload(configOf({ mac_pools, options: { dns_servers: ["2001:db8::53"] } }));
    clock.advance("10s");
    expect(gateway.status().dns.servers).toMatchObject([{ address: "2001:db8::53" }]);
  });
});
