import { buildUdp, parseUdp } from "../../../host/net/packet.ts";
import { decodeMessage, encodeMessage } from "../../../host/wire/index.ts";

/** A scripted DHCPv6 server at the far end of a link. Change its fields, and it says so in its next answer. */
export class Upstream {
  prefixes = [{ prefix: "2001:db8:100::/56", preferred: 14_400, valid: 28_800 }];
  dnsServers = ["2001:db8::53"];
  suffix = "home.example";
  renewS = 600;
  /** Further top-level options. */
  options = {};
  /** The types of message that it answers; by default, all. */
  answers = (_type) => true;
  /** Every message from the client, as `{ at, type }`. */
  heard = [];

  constructor(bench, name = "wan") {
    const link = bench.links[name];
    link.peers.push((packet) => {
      const datagram = parseUdp(packet);
      if (datagram?.destinationPort !== 547) return;
      const message = decodeMessage(datagram.payload);
      this.heard.push({ at: bench.clock.now(), type: message.type });
      if (!this.answers(message.type)) return;
      const payload = encodeMessage(this.#reply(message));
      const ports = { sourcePort: 547, destinationPort: 546 };
      link.inject(buildUdp({ source: "fe80::547", destination: datagram.source, ...ports, payload }));
    });
  }

  #reply({ type, transactionId, clientId, iaNa = [], iaPd = [] }) {
    const times = { t1: this.renewS, t2: 2 * this.renewS };
    const address = { address: "2001:db8:1::1000", preferred: 14_400, valid: 28_800 };
    return {
      type: "reply",
      transactionId,
      clientId,
      serverId: "00030001020000000547",
      rapidCommit: type === "solicit",
      iaNa: iaNa.map(({ iaid }) => ({ iaid, ...times, addresses: [address] })),
      iaPd: iaPd.map(({ iaid }) => ({ iaid, ...times, prefixes: this.prefixes, domainSuffix: this.suffix })),
      dnsServers: this.dnsServers,
      ...this.options,
    };
  }
}
