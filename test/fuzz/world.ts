// A gateway under test between a real server and a real mesh node. It keeps the latest packet of each kind that came
// its way, so that a changed copy has the transaction id, the sequence number and the addresses of the moment.
import { encodeConfig } from "../../host/config/encode.ts";
import { resolveConfig } from "../../host/config/schema.ts";
import { parseServerConfig } from "../../host/config/server.ts";
import { VirtualClock } from "../../host/core/clock.ts";
import { seededRandom } from "../../host/core/random.ts";
import { Gateway } from "../../host/gateway/gateway.ts";
import { Call, EventKind } from "../../host/generated/boundary.ts";
import { MemoryLink } from "../../host/links/memory.ts";
import { LinkServer } from "../../host/server/link-server.ts";
import { Mutator } from "./mutate.ts";
import { PROFILES, SERVER } from "./profiles.ts";
import { Subject } from "./subject.ts";
import { claim, datagram, LAN, MESH, TRAFFIC, WAN } from "./traffic.ts";

const CONFIGS = PROFILES.map((profile) => encodeConfig(resolveConfig(profile)));
const SERVERS = ["2001:db8::53", "2001:db8::99"].map((dns) =>
  parseServerConfig({ server: { ...SERVER, options: { ...SERVER.options, dns_servers: [dns] } } }),
);
const NEIGHBOUR = resolveConfig();
/** A module that wakes this often at each millisecond is spinning. */
const MOST_WAKES_IN_A_ROW = 2000;

export class World {
  clock = new VirtualClock();
  /** While false, the server's answers are kept as samples but never arrive. */
  isServerHeard = true;
  clientState = 0;
  /** Told of each changed packet: `(link, clientState, isRefused)`. */
  onMutant = () => {};
  #samples = new Map(TRAFFIC.map(([link, packet], index) => [index, { link, packet }]));
  #timer;
  #saved;
  #reloads = 0;
  #hurried = 0;

  /** With `traces`, each boot adds to it a list that fills with the parts of its trace. */
  constructor({ profile, seed, traces }) {
    this.traces = traces;
    const { clock } = this;
    this.random = seededRandom(seed);
    this.mutator = new Mutator(this.random);
    this.config = CONFIGS[profile];
    const peer = (link, name) =>
      new MemoryLink(name, `02:00:00:00:09:0${link}`, (packet) =>
        clock.at(clock.now() + 1, () => this.#arrive(link, packet)),
      );
    this.peers = [peer(WAN, "wan"), peer(MESH, "mesh")];
    this.server = new LinkServer(this.peers[WAN], {
      config: SERVERS[0],
      clock,
      random: this.random,
      addresses: ["2001:db8:1::547"],
    });
    this.neighbour = new Gateway({ mesh: this.peers[MESH], config: NEIGHBOUR, clock, random: this.random });
    this.server.start();
    this.neighbour.start();
    this.boot();
  }

  get samples() {
    return [...this.#samples.values()];
  }

  warmUp() {
    this.clock.advance("10s");
    this.multicast();
    this.reconfigure();
    this.clock.advance("10s");
    return this;
  }

  boot({ downtimeS = 1, changeConfig = false, changeState = false } = {}) {
    const parts = [];
    this.traces?.push(parts);
    this.subject = new Subject({
      clock: this.clock,
      random: this.random,
      trace: this.traces && ((bytes) => parts.push(bytes)),
    });
    if (changeConfig) this.#call(Call.Configure, { data: this.mutator.stored(this.config) });
    this.#call(Call.Configure, { data: this.config });
    if (this.#saved)
      this.#call(Call.Restore, {
        data: changeState ? this.mutator.stored(this.#saved) : this.#saved,
        value: downtimeS,
      });
    this.#call(Call.Start);
    for (const link of [WAN, MESH, LAN]) this.carrier(link, true);
  }

  carrier(link, up) {
    this.#call(up ? Call.LinkUp : Call.LinkDown, { link, data: Uint8Array.of(2, 0, 0, 0, 1, link) });
  }

  release() {
    this.#call(Call.Stop, { value: 1 });
  }

  reconfigure() {
    this.server.reload(SERVERS[++this.#reloads % 2]);
  }

  multicast() {
    for (const group of ["ff03::fc", "ff05::1234", "ff04::abcd"]) {
      this.neighbour.seed(datagram(group));
      this.#call(Call.Multicast, { data: datagram(group) });
    }
  }

  /** One of the samples, as it is. */
  repeat() {
    const { link, packet } = this.mutator.pick(this.samples);
    this.#call(Call.Receive, { link, data: packet });
  }

  /** Changed copies of the samples, half of them of what the server last said. */
  attack(count) {
    for (let sent = 0; sent < count; sent++) {
      const { link, packet } =
        (this.mutator.below(2) && this.#samples.get("server")) || this.mutator.pick(this.samples);
      const data = this.mutator.packet(packet);
      const state = this.clientState;
      // Now and then on the wrong link, or from an application.
      const astray = this.mutator.below(64);
      const { isRefused } = this.#call(astray === 5 ? Call.Multicast : Call.Receive, {
        link: astray < 5 ? astray : link,
        data,
      });
      this.onMutant(link, state, isRefused);
    }
  }

  #arrive(link, packet) {
    this.#samples.set(`${link} ${packet[6]} ${packet[6] === 17 ? packet[48] : packet[40]}`, { link, packet });
    if (link === WAN) this.#samples.set("server", { link, packet });
    if (link !== WAN || this.isServerHeard) this.#call(Call.Receive, { link, data: packet });
  }

  #call(call, input) {
    const outcome = this.subject.call(call, input);
    for (const { kind, link, value, data } of outcome.outputs) {
      if (kind === EventKind.Save) this.#saved = data;
      if (kind === EventKind.Client && link === WAN) this.clientState = value;
      if (kind !== "send") continue;
      this.peers[link]?.inject(data);
      if (data[6] === 58 && data[40] === 135) {
        this.#samples.set("probe", { link, packet: data }).set("claim", { link, packet: claim(data) });
      }
    }
    if (!outcome.isRefused) this.#arm();
    return outcome;
  }

  #arm() {
    const { deadline } = this.subject.core;
    this.#timer?.cancel();
    if (deadline === Number.POSITIVE_INFINITY) return;
    const setAt = this.clock.now();
    this.#timer = this.clock.at(deadline, () => {
      this.#hurried = deadline - setAt > 1 ? 0 : this.#hurried + 1;
      if (this.#hurried > MOST_WAKES_IN_A_ROW) throw new Error("the module wakes every millisecond");
      this.#call(Call.Timeout);
    });
  }
}
