/** A gateway with a server, a LAN and a mesh of three hops, and what it means for them to be well. */
import type { ConfigInput } from "../../host/config/schema.ts";
import { VirtualClock } from "../../host/core/clock.ts";
import { formatDuration } from "../../host/duration.ts";
import { MemoryNetwork } from "../../host/links/memory.ts";
import { grid, type ServerInput, VirtualMesh, type VirtualNode, type VirtualServer } from "../../host/sim/index.ts";
import { Watch } from "./watch.ts";

export interface SiteOptions {
  seed: number;
  leaseMs: number;
  /** The default router list option lasts for 2.5 hours at most, so with it the gateway renews far more often. */
  routerList: boolean;
  config?: ConfigInput;
}

export class Site {
  readonly mesh: VirtualMesh;
  readonly server: VirtualServer;
  readonly gateway: VirtualNode;
  readonly watch: Watch;
  #numbering = 1;

  constructor(readonly options: SiteOptions) {
    // Nobody listens on the LAN.
    const lan = new MemoryNetwork({ clock: new VirtualClock() }).link("lan", "02:00:00:02:00:01");
    lan.send = () => {};
    this.mesh = new VirtualMesh({
      topology: grid(6, { loss: 0.1 }),
      seed: options.seed,
      config: options.config,
      server: this.#settings(),
      lan,
    });
    if (!this.mesh.server) throw new Error("the mesh has no server");
    this.server = this.mesh.server;
    this.gateway = this.mesh.node("n0");
    this.watch = new Watch(this.mesh, this.server);
  }

  renumber(): void {
    this.#numbering++;
    this.server.reload(this.#settings());
  }

  /** What is missing from a site that is fully configured with the present numbering. */
  ailments(): string[] {
    const ours = this.#network();
    return this.mesh.nodes.flatMap((node) => {
      const status = node.gateway?.status();
      if (!status) return [`${node.name} is off`];
      const preferred = status.addresses.filter(
        ({ state, origin }) => state === "preferred" && origin !== "link-local",
      );
      const needs = {
        "a leased address": preferred.some(({ origin, address }) => origin === "dhcp" && address.startsWith(ours)),
        "a running MPL domain": status.domains.some(({ state, source }) => state === "active" && source === "wildcard"),
        ...(node === this.gateway && {
          "a LAN address": preferred.some(({ link, address }) => link === "lan" && address.startsWith(ours)),
          "a default route": status.routes.some(({ prefix }) => prefix === "::/0"),
        }),
      };
      return Object.entries(needs).flatMap(([need, isMet]) => (isMet ? [] : [`${node.name} lacks ${need}`]));
    });
  }

  #network(): string {
    return `2001:db8:${this.#numbering.toString(16)}:`;
  }

  #settings(): ServerInput {
    const network = this.#network();
    const route = this.options.routerList
      ? { default_routers: [{ address: "self" }] }
      : { routes: [{ prefix: "::/0", next_hop: "fe80::1" }] };
    return {
      valid_lifetime: formatDuration(this.options.leaseMs),
      options: { dns_servers: ["2001:db8::53"], mpl: [{}] },
      links: [
        {
          interface: "uplink",
          prefixes: [`${network}:/64`],
          prefix_pools: [{ prefix: `${network}8000::/49`, length: 56 }],
          options: route,
        },
      ],
    };
  }
}
