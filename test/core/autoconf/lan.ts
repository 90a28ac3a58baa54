import { readAddress } from "../../../host/net/address.ts";
import { decodeNames } from "../../../host/net/name.ts";
import { viewOf } from "../../../host/net/packet.ts";
import { Bench } from "../../support/bench.ts";
import { advertisement, sentIcmp } from "./support.ts";
import { Upstream } from "./upstream.ts";

/** A gateway with a default route, a minute after its start. `script` sets up its DHCPv6 server. */
export function router({ script = {}, links = ["wan", "lan"], ...options } = {}) {
  const bench = new Bench({ links, ...options });
  const upstream = Object.assign(new Upstream(bench), script);
  bench.start();
  bench.links.wan.inject(advertisement([], { lifetimeS: 65_535 }));
  bench.clock.advance("1min");
  return { bench, upstream };
}

/** The advertisements sent on a link since `from`, as a host would read them. */
export function advertised(bench, { link = "lan", from = 0 } = {}) {
  return sentIcmp(bench.links[link], 134)
    .filter(({ at }) => at >= from)
    .map((packet) => ({ ...packet, ...read(packet.payload) }));
}

export const latest = (bench, link) => advertised(bench, { link }).at(-1);

function read(message) {
  const result = {
    flags: message[5],
    lifetime: viewOf(message).getUint16(6),
    prefixes: {},
    routes: {},
    dns: {},
    search: {},
  };
  for (let at = 16; at < message.length; at += 8 * message[at + 1]) {
    const option = message.subarray(at, at + 8 * message[at + 1]);
    const value = viewOf(option).getUint32(4);
    const prefixAt = (offset) => `${readAddress(Buffer.concat([option.subarray(offset)], 16))}/${option[2]}`;
    if (option[0] === 3)
      result.prefixes[prefixAt(16)] = { flags: option[3], valid: value, preferred: viewOf(option).getUint32(8) };
    if (option[0] === 5) result.mtu = value;
    if (option[0] === 24) result.routes[prefixAt(8)] = value;
    if (option[0] === 25)
      for (let from = 8; from < option.length; from += 16) result.dns[readAddress(option, from)] = value;
    if (option[0] === 31) for (const name of decodeNames(option.subarray(8))) result.search[name] = value;
  }
  return result;
}
