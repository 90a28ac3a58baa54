import { parseServerConfig } from "../../host/config/server.ts";
import { VirtualClock } from "../../host/core/clock.ts";
import { seededRandom } from "../../host/core/random.ts";
import { DhcpServer } from "../../host/server/server.ts";
import { decodeMessage, encodeMessage, unwrapRelays } from "../../host/wire/index.ts";

export const SERVER_ID = "00030001020000000547";
export const PEER = { interface: "eth0", address: "fe80::c", port: 546, localAddress: "ff02::1:2" };
export const LINK = {
  interface: "eth0",
  prefixes: ["2001:db8:1::/64"],
  prefix_pools: [{ prefix: "2001:db8:100::/40", length: 56 }],
};

export const duidOf = (number) => `0003000102${number.toString(16).padStart(10, "0")}`;
export const ia = (fields = {}) => [{ iaid: 1, t1: 0, t2: 0, ...fields }];
export const withAddress = (address) => ia({ addresses: [{ address, preferred: 0, valid: 0 }] });
export const withPrefix = (prefix) => ia({ prefixes: [{ prefix, preferred: 0, valid: 0 }] });
export const addressIn = (reply) => reply.iaNa[0].addresses?.[0].address;
export const prefixIn = (reply) => reply.iaPd[0].prefixes?.[0].prefix;

export function relayed(message, ...hops) {
  return hops.reduce(
    (inner, hop, hopCount) => ({
      type: "relay-forward",
      hopCount,
      linkAddress: "::",
      peerAddress: "fe80::c",
      ...hop,
      message: inner,
    }),
    message,
  );
}

/** A server in virtual time, and a client that says what it is told to. */
export function testServer(settings = {}, options = {}) {
  const clock = options.clock ?? new VirtualClock();
  const configOf = (server) => parseServerConfig({ server: { links: [LINK], ...server } });
  const sent = [];
  const events = [];
  const server = new DhcpServer({
    config: configOf(settings),
    clock,
    random: seededRandom(1),
    duid: SERVER_ID,
    send(payload, peer) {
      const outer = decodeMessage(payload);
      sent.push({ ...unwrapRelays(outer), outer, peer, payload, at: clock.now() });
    },
    onEvent: (event) => events.push(event),
    ...options,
  });
  let transactionId = 0;

  /** The client's part of the answer, if one came. */
  function deliver(message, peer = {}) {
    const before = sent.length;
    server.receive(encodeMessage(message), { ...PEER, ...peer });
    return sent[before]?.message;
  }

  function message(type, fields = {}) {
    const serverId = ["request", "renew", "release", "decline"].includes(type) ? SERVER_ID : undefined;
    return { type, transactionId: ++transactionId, clientId: duidOf(1), serverId, ...fields };
  }

  return {
    server,
    clock,
    sent,
    events,
    deliver,
    message,
    ask: (type, fields, ...hops) => deliver(relayed(message(type, fields), ...hops)),
    reload: (changed) => server.reload(configOf(changed)),
  };
}
