import { expect, test } from "vitest";
import { buildUdp } from "../../../host/net/packet.ts";
import { toHex } from "../../../host/text.ts";
import { encodeMessage } from "../../../host/wire/index.ts";
import {
  ADDRESS,
  both,
  bound,
  CLIENT_ADDRESS,
  dropsOf,
  hex,
  na,
  noticesOf,
  refusals,
  ScriptedServer,
  SERVER_ADDRESS,
  scene,
  typesOf,
} from "./script.ts";

const PEER = "fe80::c";
const solicit = (transactionId = 0x123456, elapsedCentiseconds = 0) => ({
  type: "solicit",
  transactionId,
  elapsedCentiseconds,
});
const wrapped = (message, hopCount = 0, peerAddress = "fe80::d") => ({
  type: "relay-forward",
  hopCount,
  linkAddress: "::",
  peerAddress,
  message,
});
const relayReply = (message, changes = {}) => ({
  type: "relay-reply",
  hopCount: 0,
  linkAddress: "::",
  peerAddress: PEER,
  interfaceId: Uint8Array.of(1),
  message,
  ...changes,
});
const TO_RELAY = { destination: CLIENT_ADDRESS, destinationPort: 547 };

/** A bound node, the server above it, and `below`, which speaks for the clients on its last link. */
function relaying(links = ["wan", "mesh"], config = {}, reply = both()) {
  const started = bound(reply, {}, { links, config });
  const below = new ScriptedServer(started.bench, links.at(-1));
  const hears = (message, envelope = {}) =>
    below.sends(message, {
      source: PEER,
      destination: "ff02::1:2",
      sourcePort: 546,
      destinationPort: 547,
      ...envelope,
    });
  return { ...started, below, hears };
}

test("a client's message goes to the gateway's own server in a Relay-forward, byte for byte", () => {
  const { bench, server, hears } = relaying();
  expect(bench.named("join")).toContainEqual(expect.objectContaining({ link: "mesh", group: "ff02::1:2" }));
  hears(solicit());
  const { datagram } = server.awaits("relay-forward", 0);
  expect(datagram).toMatchObject({
    source: CLIENT_ADDRESS,
    destination: SERVER_ADDRESS,
    sourcePort: 547,
    destinationPort: 547,
  });
  const expected =
    "0c 00 20010db8000100000000000000000010 fe80000000000000000000000000000c 0012 0001 01 0009 000a 01123456 0008 0002 0000";
  expect(toHex(datagram.payload)).toBe(toHex(hex(expected)));
});

test("a Relay-reply is unwrapped unchanged: to port 546 for a client, to 547 for another relay", () => {
  const { server, below } = relaying();
  const reconfigure = { type: "reconfigure", transactionId: 0, reconfigureType: "renew" };
  for (const [inner, destinationPort] of [
    [reconfigure, 546],
    [relayReply(reconfigure), 547],
  ]) {
    server.sends(relayReply(inner), TO_RELAY);
    const { datagram } = below.awaits(inner.type, 0);
    expect(datagram).toMatchObject({
      source: "fe80::ff:fe00:102",
      destination: PEER,
      sourcePort: 547,
      destinationPort,
    });
    expect(toHex(datagram.payload)).toBe(toHex(encodeMessage(inner)));
  }
});

test("a Relay-forward is wrapped again with one more hop, up to the limit of 8", () => {
  const { bench, server, hears } = relaying();
  hears(wrapped(solicit(1), 7));
  expect(server.awaits("relay-forward", 0)).toMatchObject({
    hopCount: 8,
    peerAddress: PEER,
    linkAddress: ADDRESS,
    message: wrapped(solicit(1), 7),
  });
  hears(wrapped(solicit(2)), { source: "2001:db8:5::1" });
  expect(server.awaits("relay-forward", 0)).toMatchObject({ hopCount: 1, linkAddress: "::" });
  const lying = Array.from({ length: 9 }).reduce((inner) => wrapped(inner), solicit(3));
  for (const message of [wrapped(solicit(3), 8), lying])
    expect(refusals(bench, () => hears(message))).toEqual(["relay-hop-limit"]);
});

test("a message of an unknown type is relayed, and one that only servers send is not", () => {
  const { bench, server, hears } = relaying();
  hears(hex("63 010203 ff"));
  expect(toHex(server.link.log.at(-1).packet)).toMatch(/0009000563010203ff$/);
  for (const type of ["advertise", "reply", "reconfigure"]) {
    expect(refusals(bench, () => hears({ type, transactionId: 1 }))).toEqual(["unexpected-message"]);
  }
});

test("broken messages are dropped whole, in both directions", () => {
  const { bench, server, hears } = relaying();
  const up = encodeMessage(wrapped(solicit()));
  const down = encodeMessage(relayReply(solicit()));
  for (let length = 0; length < up.length; length++)
    expect(refusals(bench, () => hears(up.subarray(0, length)))).toHaveLength(1);
  for (let length = 0; length < down.length; length++) {
    expect(refusals(bench, () => server.sends(down.subarray(0, length), TO_RELAY))).toHaveLength(1);
  }
  const faults = [
    [{ peerAddress: "ff02::1" }, "malformed"],
    [{ interfaceId: undefined }, "no-relay-path"],
    [{ interfaceId: Uint8Array.of(0) }, "no-relay-path"],
    [{ interfaceId: Uint8Array.of(200) }, "no-relay-path"],
  ];
  for (const [fault, reason] of faults)
    expect(refusals(bench, () => server.sends(relayReply(solicit(), fault), TO_RELAY))).toEqual([reason]);
});

test("a message too long to wrap is counted and not sent", () => {
  const { bench, server, hears } = relaying();
  hears({ ...solicit(), other: [{ code: 999, data: new Uint8Array(1420) }] });
  expect([server.listens("1s"), noticesOf(bench)]).toEqual([[], { "output-too-long": 1 }]);
});

test("nothing from outside enters the mesh, but from the server that the relay sends to", () => {
  const { bench, server, below } = relaying(["wan", "mesh", "lan"], { relay: { lan: true } });
  const reply = relayReply(solicit());
  expect(refusals(bench, () => server.sends(reply, { ...TO_RELAY, source: "fe80::bad" }))).toEqual(["bad-source"]);
  expect(refusals(bench, () => below.sends(reply, { ...TO_RELAY, destination: "fe80::ff:fe00:103" }))).toEqual([
    "bad-source",
  ]);
  expect(refusals(bench, () => server.sends(solicit(), { destination: "ff02::1:2", destinationPort: 547 }))).toEqual([
    "foreign",
  ]);
});

test("a LAN is relayed when asked for, under the gateway's address on it", () => {
  const off = relaying(["wan", "lan"]);
  expect(refusals(off.bench, () => off.hears(solicit()))).toEqual(["foreign"]);
  const { server, hears } = relaying(["wan", "lan"], { relay: { lan: true } });
  hears(solicit());
  expect(server.awaits("relay-forward", 0).linkAddress).toMatch(/^2001:db8:100:.*:1$/);
});

test("configured servers each get a copy from a global address, a group with hop limit 8, and only they may answer", () => {
  const link = [
    { name: "wan", role: "uplink" },
    { name: "mesh", role: "mesh", relay_link_address: "2001:db8:77::1" },
  ];
  const grouped = relaying(undefined, { link, relay: { servers: ["2001:db8:f::1", "ff05::1:3"] } });
  grouped.hears(solicit());
  expect(grouped.server.listens(0)).toMatchObject([
    { linkAddress: "2001:db8:77::1", datagram: { source: ADDRESS, destination: "2001:db8:f::1", hopLimit: 64 } },
    { linkAddress: "2001:db8:77::1", datagram: { source: ADDRESS, destination: "ff05::1:3", hopLimit: 8 } },
  ]);

  const { bench, server, below } = relaying(undefined, { relay: { servers: ["2001:db8:f::1"] } });
  expect(refusals(bench, () => server.sends(relayReply(solicit()), TO_RELAY))).toEqual(["bad-source"]);
  server.sends(relayReply(solicit()), { source: "2001:db8:f::1", destination: ADDRESS, destinationPort: 547 });
  below.awaits("solicit", 0);
});

test("a gateway that knows no server relays to All_DHCP_Servers", () => {
  const link = [{ name: "wan", role: "uplink", static_addresses: ["2001:db8:1::2/64"] }];
  const { bench, server, clock } = scene({ mode: "off" }, { links: ["wan", "mesh"], config: { link } });
  clock.advance("3s");
  const ends = { source: PEER, destination: "ff02::1:2", sourcePort: 546, destinationPort: 547 };
  bench.links.mesh.inject(buildUdp({ ...ends, payload: encodeMessage(solicit()) }));
  expect(server.awaits("relay-forward", 0)).toMatchObject({
    linkAddress: "2001:db8:1::2",
    datagram: { destination: "ff05::1:3", hopLimit: 8 },
  });
});

test("the relay adds one quadrant option when it is given quadrants", () => {
  const { server, hears } = relaying(undefined, { relay: { policy: "large-iot" } });
  hears(solicit());
  expect(toHex(server.awaits("relay-forward", 0).datagram.payload).split("008c000401010301")).toHaveLength(2);
});

test("when an uplink dies the relay uses the other", () => {
  const { bench, server, hears, clock } = relaying(["wan", "wan2", "mesh"]);
  const second = new ScriptedServer(bench, "wan2");
  second.listens(0);
  second.replies(na({ iaid: 2 }, { address: "2001:db8:2::10" }));
  clock.advance("2s");
  hears(solicit(1));
  server.awaits("relay-forward", 0);
  bench.links.wan.setCarrier(false);
  hears(solicit(2));
  expect(second.awaits("relay-forward", 0)).toMatchObject({
    linkAddress: "2001:db8:2::10",
    message: { transactionId: 2 },
  });
});

test("each transmission is passed on once, by whichever way its copies come", () => {
  const { bench, server, hears, clock } = relaying();
  hears(solicit());
  expect(refusals(bench, () => hears(wrapped(solicit(), 0, PEER), { source: "fe80::e" }))).toEqual(["relay-echo"]);
  hears(solicit(undefined, 99));
  clock.advance("3s");
  hears(solicit(undefined, 99));
  expect(server.listens(0)).toHaveLength(3);
});

test("a flood on one link is cut to 50 messages a second, and leaves the others their share", () => {
  const { bench, server, hears, clock } = relaying(["wan", "mesh", "lan"], { relay: { lan: true } });
  for (let count = 0; count < 1000; count++) {
    hears(solicit(count));
    clock.advance("1ms");
  }
  expect(server.listens(0)).toHaveLength(64 + 49);
  expect(dropsOf(bench)["relay-rate-limit"]).toBe(1000 - 113);
  new ScriptedServer(bench, "mesh").sends(solicit(5000), {
    source: PEER,
    destination: "ff02::1:2",
    destinationPort: 547,
  });
  server.awaits("relay-forward", 0);
});

test("a mesh node relays only once it is configured, and then to the neighbour that answered it", () => {
  const cold = scene({}, { links: ["mesh"] });
  const heard = () => cold.server.sends(solicit(), { source: PEER, destination: "ff02::1:2", destinationPort: 547 });
  expect(refusals(cold.bench, heard)).toEqual(["no-relay-path"]);
  cold.server.grants(na());
  heard();
  expect(cold.server.awaits("relay-forward", 0)).toMatchObject({
    linkAddress: ADDRESS,
    datagram: { destination: SERVER_ADDRESS },
  });
});

test("a mesh node relays neither its own messages nor those of the neighbour above it", () => {
  const { bench, hears } = relaying(["mesh"], {}, na());
  expect(refusals(bench, () => hears(wrapped(solicit(), 0, CLIENT_ADDRESS), TO_RELAY))).toEqual(["relay-echo"]);
  expect(refusals(bench, () => hears(solicit(), { source: SERVER_ADDRESS }))).toEqual(["relay-echo"]);
});

test("a mesh node that finds itself in a loop stops relaying and renews to find another way", () => {
  const { bench, server, hears } = relaying(["mesh"], {}, na());
  hears(wrapped(wrapped(solicit()), 1, CLIENT_ADDRESS), TO_RELAY);
  server.awaits("renew", 0);
  expect(noticesOf(bench)).toEqual({ "relay-loop": 1 });
  expect(refusals(bench, () => hears(solicit(2)))).toEqual(["no-relay-path"]);
  server.replies(na(), { source: "fe80::77" });
  hears(solicit(2));
  expect(server.awaits("relay-forward", 0).datagram.destination).toBe("fe80::77");
});

test("a mesh node whose way up has long been silent renews when a client keeps trying", () => {
  const { server, hears, clock } = relaying(["mesh"], {}, na());
  const passesOn = (id, elapsedS) => hears(wrapped(solicit(id, elapsedS * 100)), TO_RELAY);
  passesOn(1, 130);
  clock.advance("10min");
  passesOn(2, 110);
  expect(typesOf(server.listens(0))).toEqual(["relay-forward", "relay-forward"]);
  passesOn(3, 130);
  expect(typesOf(server.listens(0))).toEqual(["relay-forward", "renew"]);
});

test("the gateway passes on every copy of a retransmission, and a mesh node only the first", () => {
  for (const [links, count] of [
    [["wan", "mesh"], 2],
    [["mesh"], 1],
  ]) {
    const { server, hears } = relaying(links, {}, na());
    const to = { destination: `fe80::ff:fe00:10${links.length}` };
    for (const source of ["fe80::e", "fe80::f"]) hears(wrapped(solicit(1, 100)), { ...to, source });
    expect(server.listens(0)).toHaveLength(count);
  }
});
