/** The demo's network: a server, a gateway and a grid of mesh nodes, on UDP radios on loopback. */
import { parseServerConfig } from "../config/server.ts";
import { systemClock } from "../core/clock.ts";
import { systemRandom } from "../core/random.ts";
import { Gateway } from "../gateway/gateway.ts";
import { UdpRadio } from "../links/udp-radio.ts";
import { readMac } from "../net/mac.ts";
import { parseUdp } from "../net/packet.ts";
import { LinkServer } from "../server/link-server.ts";
import { CLIENT_PORT, decodeMessage } from "../wire/index.ts";

export const COLUMNS = 4;
export const ROWS = 3;
export const LOSS = 0.1;

export interface DemoNode {
  readonly name: string;
  readonly hops: number;
  readonly node: Gateway;
}

export interface DemoNetwork {
  readonly gateway: Gateway;
  /** The types of the DHCPv6 messages between the gateway's own client and the server, so far. */
  readonly ownMessages: readonly string[];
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
  const ownMessages: string[] = [];
  for (const end of [backbone, uplink]) watchClient(end, ownMessages);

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
    ownMessages,
    nodes,
    start: async () => void (await Promise.all(everyone.map((member) => member.start()))),
    stop: async () => void (await Promise.all(everyone.map((member) => member.stop()))),
  };
}

async function join(a: UdpRadio, b: UdpRadio): Promise<void> {
  a.addPeer(await b.bind());
  b.addPeer(await a.bind());
}

/** Notes what a radio sends from or to a client's port. What the gateway relays for the mesh uses neither. */
function watchClient(radio: UdpRadio, types: string[]): void {
  const send = radio.send.bind(radio);
  radio.send = (packet: Uint8Array): void => {
    const datagram = parseUdp(packet);
    if (datagram?.sourcePort === CLIENT_PORT || datagram?.destinationPort === CLIENT_PORT)
      types.push(decodeMessage(datagram.payload).type);
    send(packet);
  };
}
