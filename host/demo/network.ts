/** The demo's network: a server, a gateway and a grid of mesh nodes, on UDP radios on loopback. */
import { parseServerConfig } from "../config/server.ts";
import { systemClock } from "../core/clock.ts";
import { systemRandom } from "../core/random.ts";
import { Gateway } from "../gateway/gateway.ts";
import { UdpRadio } from "../links/udp-radio.ts";
import { readMac } from "../net/mac.ts";
import { LinkServer } from "../server/link-server.ts";

export const COLUMNS = 4;
export const ROWS = 3;
export const LOSS = 0.15;

export interface DemoNode {
  readonly name: string;
  readonly hops: number;
  readonly node: Gateway;
}

export interface DemoNetwork {
  readonly gateway: Gateway;
  readonly uplink: UdpRadio;
  readonly nodes: readonly DemoNode[];
  start(): Promise<void>;
  stop(): Promise<void>;
}

const SERVER = {
  links: [
    {
      interface: "backbone",
      prefixes: ["2001:db8:1::/64"],
      prefix_pools: [{ prefix: "2001:db8:100::/40", length: 56 }],
    },
  ],
  options: {
    dns_servers: ["2001:db8:1::53"],
    default_routers: [{ address: "self" }],
    mpl: [{ data: { imin: "60ms" }, control: { imin: "120ms" } }],
  },
};

export async function buildDemoNetwork(): Promise<DemoNetwork> {
  let radios = 0;
  const radio = (name: string, loss: number): UdpRadio =>
    new UdpRadio({
      name,
      loss,
      listen: { address: "127.0.0.1", port: 0 },
      mac: readMac(Uint8Array.of(2, 0, 0, 0, 0, ++radios)),
    });

  const [backbone, uplink, mesh] = [radio("backbone", 0), radio("uplink", 0), radio("mesh", LOSS)];
  await join(backbone, uplink);

  // The gateway hears the first column. A node hears the eight around it.
  const cells = Array.from({ length: COLUMNS * ROWS }, (_, index) => ({
    column: Math.floor(index / ROWS),
    row: index % ROWS,
    link: radio("mesh", LOSS),
  }));
  for (const [index, a] of cells.entries()) {
    if (a.column === 0) await join(mesh, a.link);
    for (const b of cells.slice(0, index)) {
      if (Math.abs(a.column - b.column) <= 1 && Math.abs(a.row - b.row) <= 1) await join(a.link, b.link);
    }
  }

  const server = new LinkServer(backbone, {
    config: parseServerConfig({ server: SERVER }),
    clock: systemClock,
    random: systemRandom,
  });
  const gateway = new Gateway({ uplink, mesh });
  const nodes = cells.map(({ column, link }, index) => ({
    name: `node ${index + 1}`,
    hops: column + 1,
    node: new Gateway({ mesh: link }),
  }));
  const everyone = [server, gateway, ...nodes.map(({ node }) => node)];
  return {
    gateway,
    uplink,
    nodes,
    start: async () => void (await Promise.all(everyone.map((member) => member.start()))),
    stop: async () => void (await Promise.all(everyone.map((member) => member.stop()))),
  };
}

async function join(a: UdpRadio, b: UdpRadio): Promise<void> {
  a.addPeer(await b.bind());
  b.addPeer(await a.bind());
}
