import { type ConfigInput, resolveConfig } from "../config/schema.ts";
import { showValue } from "../config/values.ts";
import { VirtualClock } from "../core/clock.ts";
import type { GatewayOptions } from "../gateway/gateway.ts";
import { Medium } from "./medium.ts";
import { RADIO_PROFILES, type RadioName, type RadioProfile } from "./radio-profiles.ts";
import { randomStream } from "./random.ts";
import { checkNodeCount, type Topology } from "./topology/topology.ts";
import { RadioLink, VirtualNode } from "./virtual-node.ts";
import { type ServerInput, VirtualServer } from "./virtual-server.ts";

export interface VirtualMeshOptions extends Pick<GatewayOptions, "module"> {
  /** Its first node is the gateway. */
  readonly topology: Topology;
  /** Default `802.15.4`. */
  readonly radio?: RadioName | RadioProfile;
  /** The same seed gives the same run. Default 1. */
  readonly seed?: number;
  /** Every node's configuration, or what gives it for a node's name. The links are named `mesh` and `uplink`. */
  readonly config?: ConfigInput | ((name: string) => ConfigInput);
  /** Puts a DHCPv6 server with these settings on an uplink of the gateway. Without one, no node asks for a lease. */
  readonly server?: ServerInput;
  /** Links for the gateway to be a router on. */
  readonly lan?: GatewayOptions["lan"];
}

const WITHOUT_DHCP: ConfigInput = { dhcp: { mode: "off" } };

/** Real instances of the module on a simulated radio. Time passes only in `clock.advance` and `clock.advanceUntil`. */
export class VirtualMesh {
  readonly clock = new VirtualClock();
  readonly medium: Medium;
  /** In the order of the topology. All have just been switched on. */
  readonly nodes: readonly VirtualNode[];
  readonly server: VirtualServer | undefined;

  constructor({ topology, radio = "802.15.4", seed = 1, config = {}, server, lan, module }: VirtualMeshOptions) {
    checkNodeCount(topology.names.length);
    const { clock } = this;
    const profile = typeof radio === "string" ? RADIO_PROFILES[radio] : radio;
    this.medium = new Medium(topology, profile, clock, randomStream(seed, "radio"));
    this.server = server && new VirtualServer(server, clock, randomStream(seed, "server"));
    const resolve = (input: ConfigInput) => resolveConfig(server ? input : { ...WITHOUT_DHCP, ...input });
    const shared = typeof config === "function" ? config : resolve(config);
    this.nodes = topology.names.map(
      (name, index) =>
        new VirtualNode(name, new RadioLink(this.medium, index), {
          ...(index === 0 && { uplink: this.server?.uplink, lan }),
          config: typeof shared === "function" ? resolve(shared(name)) : shared,
          clock,
          module,
          random: randomStream(seed, `node ${index}`),
        }),
    );
    this.server?.start();
    for (const node of this.nodes) node.powerOn();
  }

  node(name: string): VirtualNode {
    const node = this.nodes.find((each) => each.name === name);
    if (!node) throw new RangeError(`the mesh has no node named ${showValue(name)}`);
    return node;
  }

  /** Cuts these nodes off from the rest, until the returned function is called. They still hear each other. */
  partition(names: readonly string[]): () => void {
    return this.medium.partition(names.map((name) => this.nodes.indexOf(this.node(name))));
  }
}
