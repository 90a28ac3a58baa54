/** Whole meshes of real instances, with the companion server beyond the gateway. */
import { expect, test } from "vitest";
import { parseServerConfig } from "../../../host/config/server.ts";
import { VirtualClock } from "../../../host/core/clock.ts";
import { seededRandom } from "../../../host/core/random.ts";
import { Gateway } from "../../../host/gateway/gateway.ts";
import { MemoryNetwork } from "../../../host/links/memory.ts";
import { parseUdp } from "../../../host/net/packet.ts";
import { LinkServer } from "../../../host/server/link-server.ts";
import { grid, VirtualMesh } from "../../../host/sim/index.ts";

const serverConfig = (imin) =>
  parseServerConfig({
    server: {
      links: [{ interface: "server", prefixes: ["2001:db8:1::/64"] }],
      valid_lifetime: "2h",
      options: { mpl: [{ data: { imin } }] },
    },
  });

/** Node 0 is the gateway. `hears(a, b)` says which nodes are in range of each other. */
function mesh(size, hears, loss = 0) {
  const clock = new VirtualClock();
  const wire = new MemoryNetwork({ clock });
  const radio = new MemoryNetwork({ clock, latencyMs: 5, loss });
  const server = new LinkServer(wire.link("server", "02:00:00:00:ff:01"), {
    config: serverConfig("200ms"),
    clock,
    random: seededRandom(99),
    onEvent() {},
  });
  const links = Array.from({ length: size }, (_, index) =>
    radio.link("mesh", `02:00:00:01:00:${index.toString(16).padStart(2, "0")}`),
  );
  const places = new Map(links.map((link, index) => [link, index]));
  radio.reaches = (from, to) => hears(places.get(from), places.get(to));
  const frames = [];
  radio.tap = (_from, packet) => {
    if (parseUdp(packet)) frames.push(packet[48]);
  };
  const nodes = links.map((link, index) => {
    const uplink = index === 0 ? wire.link("wan", "02:00:00:00:ff:02") : [];
    return new Gateway({ uplink, mesh: link, clock, random: seededRandom(index + 1) });
  });
  for (const each of [server, ...nodes]) void each.start();
  const imins = () =>
    nodes.map((node) => node.status().domains[0]).map(({ state, data }) => (state === "active" ? data.iminMs : state));
  return { clock, server, nodes, frames, imins };
}

const line = (a, b) => Math.abs(a - b) === 1;
const leasesOf = (nodes) =>
  nodes.map((node) => node.status().addresses.find(({ origin }) => origin === "dhcp")?.address);

test("a node five hops out is configured from cold, and follows new MPL parameters by Reconfigure", () => {
  const { clock, server, nodes, imins } = mesh(6, line);
  clock.advance("70s");
  expect(new Set(leasesOf(nodes).filter(Boolean)).size).toBe(6);
  expect(imins()).toEqual(Array(6).fill(200));
  server.reload(serverConfig("400ms"));
  clock.advance("10s");
  expect(imins()).toEqual(Array(6).fill(400));
});

test("a line is served as far as nine relays reach, and no further", () => {
  const { clock, nodes } = mesh(11, line);
  clock.advance("10min");
  expect(leasesOf(nodes).map(Boolean)).toEqual([...Array(10).fill(true), false]);
});

test("forty nodes that all hear each other cost a few frames each, not one for each pair", () => {
  const { clock, nodes, frames } = mesh(40, () => true);
  clock.advance("1min");
  expect(leasesOf(nodes).every(Boolean)).toBe(true);
  expect(frames.splice(0).length / 40).toBeLessThan(16);
  clock.advance("1h");
  expect(frames.splice(0).length / 40).toBeLessThan(16);
});

test("a dense, lossy grid configures itself, follows Reconfigure and is then quiet", () => {
  const near = (a, b) => Math.abs((a % 7) - (b % 7)) <= 2 && Math.abs(Math.floor(a / 7) - Math.floor(b / 7)) <= 2;
  const { clock, server, nodes, frames, imins } = mesh(49, near, 0.1);
  clock.advance("5min");
  expect(imins()).toEqual(Array(49).fill(200));
  expect(frames.splice(0).length / 49).toBeLessThan(30);
  server.reload(serverConfig("400ms"));
  clock.advance("10min");
  expect(imins()).toEqual(Array(49).fill(400));
  frames.length = 0;
  clock.advance("20min");
  expect(frames).toEqual([]);
  expect(nodes.map((node) => node.status().counters.drops["relay-hop-limit"]).filter(Boolean)).toEqual([]);
});

test("when a relay dies, the nodes behind it find another way before their parameters run out", () => {
  // Node 1 leads to 3 and 4. Node 2 could too, but at first only the gateway hears it.
  const pairs = ["0-1", "1-3", "3-4", "0-2"];
  const { clock, nodes } = mesh(5, (a, b) => pairs.includes(`${Math.min(a, b)}-${Math.max(a, b)}`));
  clock.advance("30min");
  pairs.push("2-3");
  void nodes[1].halt();
  const suspended = [];
  for (const node of nodes) node.on("domain", ({ state }) => state === "suspended" && suspended.push(node));
  clock.advance("3h");
  expect(suspended).toEqual([]);
  expect(leasesOf(nodes.slice(2)).every(Boolean)).toBe(true);
});

test("on a radio with collisions, relays that cannot hear each other do not block a node for ever", () => {
  const { clock, nodes, server } = new VirtualMesh({ topology: grid(16), server: {} });
  // Long enough for every elapsed time to stop counting, so that a node's Solicits are all alike.
  server.stop();
  clock.advance("12min");
  server.start();
  clock.advance("20min");
  expect(leasesOf(nodes.map(({ gateway }) => gateway)).every(Boolean)).toBe(true);
});
