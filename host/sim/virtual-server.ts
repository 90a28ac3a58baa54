import { parseServerConfig, type ServerConfig, type ServerConfigInput } from "../config/server.ts";
import type { Clock } from "../core/clock.ts";
import type { Random } from "../core/random.ts";
import { type MemoryLink, MemoryNetwork } from "../links/memory.ts";
import { LinkServer } from "../server/link-server.ts";

/** The `[server]` table of a configuration. */
export type ServerInput = NonNullable<ServerConfigInput["server"]>;

const UPLINK = "uplink";

const DEFAULT_LINKS = [
  { interface: UPLINK, prefixes: ["2001:db8:1::/64"], prefix_pools: [{ prefix: "2001:db8:100::/40", length: 56 }] },
];

/** The companion server, on a cable to the gateway of a virtual mesh. */
export class VirtualServer {
  readonly cable: MemoryNetwork;
  /** The gateway's end of the cable. */
  readonly uplink: MemoryLink;
  readonly #link: MemoryLink;
  #config: ServerConfig;
  #server: LinkServer | undefined;
  #isRunning = false;

  constructor(
    settings: ServerInput,
    private readonly clock: Clock,
    private readonly random: Random,
  ) {
    this.cable = new MemoryNetwork({ clock, random });
    this.uplink = this.cable.link(UPLINK, "02:00:00:01:00:01");
    this.#link = this.cable.link(UPLINK, "02:00:00:01:00:02");
    this.#config = configOf(settings);
  }

  /** It keeps its DUID and its leases from before it stopped. */
  start(): void {
    if (this.#isRunning) return;
    this.#isRunning = true;
    const { clock, random } = this;
    const earlier = { duid: this.#server?.duid, clients: this.#server?.clients() };
    this.#server = new LinkServer(this.#link, { config: this.#config, clock, random, ...earlier });
    void this.#server.start();
  }

  stop(): void {
    this.#isRunning = false;
    void this.#server?.stop();
  }

  /** Replaces the settings. Clients are sent Reconfigure now, or when the server next starts. */
  reload(settings: ServerInput): void {
    this.#config = configOf(settings);
    if (this.#isRunning) this.#server?.reload(this.#config);
  }
}

function configOf(settings: ServerInput): ServerConfig {
  return parseServerConfig({ server: { links: DEFAULT_LINKS, ...settings } });
}
