/** The module as a plain host, in virtual time, on a link with a DHCPv6 server and a router whose flags can be set. */
import type { FlagPolicy } from "../config/autoconf-profiles.ts";
import { parseServerConfig } from "../config/server.ts";
import { VirtualClock } from "../core/clock.ts";
import { seededRandom } from "../core/random.ts";
import { Gateway } from "../gateway/gateway.ts";
import { MemoryNetwork } from "../links/memory.ts";
import { formatPrefix } from "../net/address.ts";
import { buildIcmp } from "../net/packet.ts";
import { LinkServer } from "../server/link-server.ts";
import { prefixInformation, routerAdvertisement } from "./advertisement.ts";
import type { Advertised } from "./flags.ts";

export interface Holdings {
  readonly slaacAddress: boolean;
  readonly dhcpAddress: boolean;
  /** The DNS server, which only DHCPv6 tells of. */
  readonly information: boolean;
}

const PREFIX = { address: "2001:db8::", length: 64 };
const LIFETIME_S = 3600;
const ROUTER_LIFETIME_S = 1800;
const ADVERTISEMENT_INTERVAL_MS = 600_000;

export class FlagLab {
  readonly clock: VirtualClock = new VirtualClock();
  /** Replies that brought the node configuration. */
  replies = 0;
  readonly #node: Gateway;
  readonly #send: (packet: Uint8Array) => void;
  #flags: Advertised = null;

  constructor(policy: FlagPolicy, flags: Advertised) {
    const { clock } = this;
    const network = new MemoryNetwork({ clock });
    const router = network.link("router", "02:00:00:00:00:01");
    this.#send = (packet): void => router.send(packet);
    const config = parseServerConfig({
      server: {
        valid_lifetime: `${LIFETIME_S}s`,
        links: [{ interface: "server", prefixes: [formatPrefix(PREFIX)] }],
        options: { dns_servers: ["2001:db8::53"] },
      },
    });
    const server = network.link("server", "02:00:00:00:00:02");
    void new LinkServer(server, { config, clock, random: seededRandom(1), onEvent: () => {} }).start();
    this.#node = new Gateway({
      uplink: network.link("uplink", "02:00:00:00:00:03"),
      config: { autoconf: policy, dhcp: { prefix: false } },
      clock,
      random: seededRandom(2),
    });
    this.#node.on("options", () => this.replies++);
    void this.#node.start();
    this.#flags = flags;
    this.#repeat();
  }

  /** The router says so at once, and from then on. */
  advertise(flags: Advertised): void {
    this.#flags = flags;
    if (!flags) return;
    const lifetimes = { validS: LIFETIME_S, preferredS: LIFETIME_S };
    const prefix = prefixInformation({ prefix: PREFIX, onLink: true, autonomous: flags.a, ...lifetimes });
    const message = routerAdvertisement({ managed: flags.m, other: flags.o, lifetimeS: ROUTER_LIFETIME_S }, [prefix]);
    this.#send(buildIcmp({ source: "fe80::1", destination: "ff02::1" }, message));
  }

  /** Time enough for any exchange, and too little for any lifetime or renewal. */
  settle(): Holdings {
    return this.#holdingsAfter("1min");
  }

  /** Past the end of everything that is not renewed. */
  outlastLifetimes(): Holdings {
    return this.#holdingsAfter(`${2 * LIFETIME_S}s`);
  }

  #holdingsAfter(span: string): Holdings {
    this.clock.advance(span);
    const { addresses, dns } = this.#node.status();
    return {
      slaacAddress: addresses.some(({ origin }) => origin === "advertisement"),
      dhcpAddress: addresses.some(({ origin }) => origin === "dhcp"),
      information: dns.servers.length > 0,
    };
  }

  #repeat(): void {
    this.advertise(this.#flags);
    this.clock.at(this.clock.now() + ADVERTISEMENT_INTERVAL_MS, () => this.#repeat());
  }
}
