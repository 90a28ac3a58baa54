import { VirtualClock } from "../../host/core/clock.ts";
import { seededRandom } from "../../host/core/random.ts";
import { Gateway } from "../../host/gateway/gateway.ts";
import { MemoryLink } from "../../host/links/memory.ts";

/** A link whose far end is the test. */
export class TestLink extends MemoryLink {
  /** Every packet that the node sent, as `{ at, packet }`. */
  log = [];
  /** Called with each packet that the node sends, a millisecond later: for a scripted peer. */
  peers = [];
  #taken = 0;

  constructor(name, mac, clock) {
    super(name, mac, (packet) => {
      this.log.push({ at: clock.now(), packet });
      for (const peer of this.peers) clock.at(clock.now() + 1, () => peer(packet));
    });
  }

  /** What was sent since the last call. */
  sent() {
    const fresh = this.log.slice(this.#taken);
    this.#taken = this.log.length;
    return fresh;
  }
}

/**
 * One node in virtual time, with the test at the far end of each link. A link's name gives its role: `wan…` is an
 * uplink, `mesh…` a mesh link and `lan…` a LAN. The n-th link has the MAC 02:00:00:00:<id>:0n, so the first one of
 * node 1 is fe80::ff:fe00:101.
 */
export class Bench {
  /** Every event of every run of this node, each with the time `at`. */
  events = [];
  links = {};
  gateway;
  saved;

  constructor({ links = ["wan"], id = 1, clock = new VirtualClock(), seed = id, saved, ...options } = {}) {
    this.clock = clock;
    this.saved = saved;
    this.options = { clock, random: seededRandom(seed), ...options };
    for (const [index, name] of links.entries()) {
      this.links[name] = new TestLink(name, `02:00:00:00:${id.toString(16).padStart(2, "0")}:0${index + 1}`, clock);
    }
  }

  /** Starts a new instance from the last saved state. `changes` replaces options, such as `config` or `saved`. */
  start(changes = {}) {
    const named = (prefix) => Object.values(this.links).filter(({ name }) => name.startsWith(prefix));
    const links = { uplink: named("wan"), mesh: named("mesh"), lan: named("lan") };
    this.gateway = new Gateway({ ...links, saved: this.saved, ...this.options, ...changes });
    this.gateway.on("event", (event) => this.events.push({ ...event, at: this.clock.now() }));
    this.gateway.on("save", (event) => {
      this.saved = event;
    });
    void this.gateway.start();
    return this;
  }

  /** A power cut, unless `clean`; then a new start after `downtime`. */
  restart({ downtime = "1s", clean = false, ...changes } = {}) {
    void (clean ? this.gateway.stop() : this.gateway.halt());
    this.clock.advance(downtime);
    return this.start(changes);
  }

  named(name) {
    return this.events.filter(({ event }) => event === name);
  }

  status() {
    return this.gateway.status();
  }
}
