/** A client in virtual time, and a server whose every word the test dictates. */
import { buildUdp, parseUdp } from "../../../host/net/packet.ts";
import { decodeMessage, encodeMessage } from "../../../host/wire/index.ts";
import { Bench } from "../../support/bench.ts";

export const SERVER = "000300010200000000a1";
export const OTHER_SERVER = "000300010200000000b2";
export const SERVER_ADDRESS = "fe80::a1";
export const CLIENT = "00030001020000000101";
export const CLIENT_ADDRESS = "fe80::ff:fe00:101";
export const ADDRESS = "2001:db8:1::10";
export const PREFIX = "2001:db8:100::/56";
export const FOR_EVER = 0xffffffff;

const TIMES = { iaid: 1, t1: 1000, t2: 1600 };
const LIFETIMES = { preferred: 2000, valid: 3000 };

/** An IA_NA with one address. `ia` and `lease` replace fields of either. */
export const na = (ia = {}, lease = {}) => ({
  iaNa: [{ ...TIMES, addresses: [{ address: ADDRESS, ...LIFETIMES, ...lease }], ...ia }],
});
export const pd = (ia = {}, lease = {}) => ({
  iaPd: [{ ...TIMES, prefixes: [{ prefix: PREFIX, ...LIFETIMES, ...lease }], ...ia }],
});
export const both = () => ({ ...na(), ...pd() });
export const refused = (code, iaid = 1) => [{ iaid, t1: 0, t2: 0, status: { code } }];
export const hex = (text) => Uint8Array.from(Buffer.from(text.replaceAll(" ", ""), "hex"));

export class ScriptedServer {
  #taken = 0;
  #decoded = [];
  #seen = 0;

  constructor(bench, link = "wan", codes = undefined) {
    this.bench = bench;
    this.link = bench.links[link];
    this.codes = codes;
  }

  /** Every DHCPv6 message that the node has sent on this link, with its time and its datagram. */
  get heard() {
    for (const { at, packet } of this.link.log.slice(this.#seen)) {
      const datagram = parseUdp(packet);
      if (datagram) this.#decoded.push({ ...decodeMessage(datagram.payload, this.codes), at, datagram });
    }
    this.#seen = this.link.log.length;
    return this.#decoded;
  }

  /** Lets time pass until the next message, which must be of this type. */
  awaits(type, within = "30d") {
    this.bench.clock.advanceUntil(() => this.heard.length > this.#taken, within);
    this.last = this.heard[this.#taken++];
    if (this.last?.type !== type)
      throw new Error(`expected ${type}, but the client sent ${this.last?.type ?? "nothing"}`);
    return this.last;
  }

  /** Lets time pass, and returns the messages that no call has returned yet. */
  listens(span) {
    this.bench.clock.advance(span);
    const fresh = this.heard.slice(this.#taken);
    this.#taken = this.heard.length;
    this.last = fresh.at(-1) ?? this.last;
    return fresh;
  }

  advertises(options, envelope = {}) {
    this.sends(this.answer("advertise", options), envelope);
  }

  replies(options = {}, envelope = {}) {
    this.sends(this.answer("reply", options), envelope);
  }

  /** A message that fits the last one heard. */
  answer(type, options) {
    const { transactionId, clientId } = this.last;
    const rapidCommit = type === "reply" ? this.last.rapidCommit : undefined;
    return { type, transactionId, clientId, serverId: SERVER, rapidCommit, ...options };
  }

  sends(message, envelope = {}) {
    const payload = message instanceof Uint8Array ? message : encodeMessage(message, this.codes);
    const destination = this.last?.datagram.source ?? CLIENT_ADDRESS;
    const ports = { sourcePort: 547, destinationPort: 546 };
    this.link.inject(buildUdp({ source: SERVER_ADDRESS, destination, ...ports, payload, ...envelope }));
  }

  /** Answers a Solicit with Rapid Commit, and returns the time. */
  grants(options = both()) {
    this.awaits("solicit");
    this.replies(options);
    return this.bench.clock.now();
  }
}

/** A started node with these `[dhcp]` settings, and the server on its first link. */
export function scene(dhcp = {}, { config = {}, ...options } = {}) {
  const bench = new Bench({ config: { dhcp, ...config }, ...options }).start();
  return { bench, clock: bench.clock, server: new ScriptedServer(bench, Object.keys(bench.links)[0]) };
}

/** The same, two seconds after a Reply with these options, when duplicate detection is over. */
export function bound(options = both(), dhcp = {}, more = {}) {
  const started = scene(dhcp, more);
  const at = started.server.grants(options);
  started.clock.advance("2s");
  return { ...started, at };
}

const isLeased = ({ origin }) => origin.startsWith("dhcp");

export const addressesOf = (bench) =>
  bench.status().addresses.flatMap((entry) => (isLeased(entry) ? [entry.address] : []));
export const prefixesOf = (bench) => bench.status().prefixes.map(({ prefix }) => prefix);
export const routesOf = (bench) => bench.status().routes.filter(({ origin }) => origin !== "delegation");
export const dnsOf = (bench) => bench.status().dns.servers.map(({ address }) => address);
export const stateOf = (bench, link = 0) => bench.status().links[link].client?.state;
export const dropsOf = (bench) => bench.status().counters.drops;
export const noticesOf = (bench) => bench.status().counters.notices;
export const typesOf = (messages) => messages.map(({ type }) => type);
export const gapsOf = (messages) => messages.slice(1).map(({ at }, index) => at - messages[index].at);

/** Runs `action`, and returns the reasons of the drops that it caused. Throws if it caused anything else. */
export function refusals(bench, action) {
  const sent = () => Object.values(bench.links).reduce((sum, { log }) => sum + log.length, 0);
  const before = { events: bench.events.length, sent: sent() };
  action();
  const events = bench.events.slice(before.events);
  const other = events.find(({ event }) => event !== "drop");
  if (other || sent() !== before.sent) throw new Error(`expected only drops, but got ${other?.event ?? "a packet"}`);
  return events.map(({ reason }) => reason);
}
