import { parseServerConfig } from "../../host/config/server.ts";
import { Gateway, MemoryNetwork, seededRandom, VirtualClock } from "../../host/index.ts";
import { LinkServer } from "../../host/server/link-server.ts";

const SERVER = parseServerConfig({
  server: {
    valid_lifetime: "2h",
    links: [
      {
        interface: "server",
        prefixes: ["2001:db8:1::/64"],
        prefix_pools: [{ prefix: "2001:db8:100::/40", length: 56 }],
      },
    ],
    options: {
      dns_servers: ["2001:db8::53"],
      search_list: ["example.net"],
      ntp_servers: ["ntp.example.net"],
      default_routers: [{ address: "self" }],
    },
  },
});

/** A server, a mesh node, and links for a gateway. `gateway()` makes a new one on those links. */
export function network() {
  const clock = new VirtualClock();
  const [wire, air] = [new MemoryNetwork({ clock }), new MemoryNetwork({ clock })];
  const server = new LinkServer(wire.link("server", "02:00:00:00:00:01"), {
    config: SERVER,
    clock,
    random: seededRandom(1),
  });
  const [uplink, mesh] = [wire.link("wan", "02:00:00:00:00:02"), air.link("mesh", "02:00:00:00:00:03")];
  const node = new Gateway({ mesh: air.link("mesh", "02:00:00:00:00:04"), clock, random: seededRandom(2) });
  server.start();
  node.start();
  const gateway = (options) => new Gateway({ uplink, mesh, clock, random: seededRandom(3), ...options });
  return { clock, wire, server, uplink, node, gateway };
}

/** Starts it, and returns the list that its events go to. */
export function started(gateway) {
  const events = [];
  gateway.on("event", (event) => events.push(event));
  gateway.start();
  return events;
}

export const leased = (gateway) => gateway.status().addresses.filter(({ origin }) => origin === "dhcp");
