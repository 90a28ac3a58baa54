import { buildUdp, parseUdp } from "../../../host/net/packet.ts";
import { decodeMessage, encodeMessage } from "../../../host/wire/index.ts";
import { hex } from "./support.ts";

/**
 * A DHCPv6 server at the far end of a link, with T1 = 100 s and T2 = 200 s. A test changes its fields: `options` are
 * the bodies of option 104 in hexadecimal.
 */
export function scriptedServer(link, options = []) {
  const server = { options, isUp: true, prefixes: [{ prefix: "2001:db8:100::/56", preferred: 9000, valid: 9000 }] };
  link.peers.push((packet) => {
    const datagram = parseUdp(packet);
    if (!server.isUp || datagram?.destinationPort !== 547) return;
    const asked = decodeMessage(datagram.payload);
    const times = { t1: 100, t2: 200 };
    const addresses = [{ address: "2001:db8::10", preferred: 9000, valid: 9000 }];
    const payload = encodeMessage({
      type: "reply",
      transactionId: asked.transactionId,
      clientId: asked.clientId,
      serverId: "00030001020000009999",
      ...(asked.type === "solicit" && { rapidCommit: true }),
      ...(asked.type === "information-request" && { informationRefreshTime: 600 }),
      iaNa: (asked.iaNa ?? []).map(({ iaid }) => ({ iaid, ...times, addresses })),
      iaPd: (asked.iaPd ?? []).map(({ iaid }) => ({ iaid, ...times, prefixes: server.prefixes })),
      mplParameters: server.options.map(hex),
    });
    const ports = { sourcePort: 547, destinationPort: 546 };
    link.inject(buildUdp({ source: "fe80::9999", destination: datagram.source, ...ports, payload }));
  });
  return server;
}
