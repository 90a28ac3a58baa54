import { expect, test } from "vitest";
import { buildPacket } from "../../../host/net/packet.ts";
import { Bench } from "../../support/bench.ts";
import { scriptedServer } from "../mpl/server.ts";
import { DOMAIN, data, drops, hex, notices, SEED, say, sentData, udp } from "../mpl/support.ts";
import { carried, carriedTexts, fromMesh, GROUP, gateway, record, report } from "./support.ts";

/** The distinct packets that the node has tunnelled into the mesh. */
function tunnelled(node) {
  node.clock.advance("1s");
  const tunnels = sentData(node.links.mesh).filter(({ protocol, source }) => protocol === 41 && source !== SEED);
  return [...new Map(tunnels.map((tunnel) => [tunnel.sequence, tunnel])).values()];
}

function listened(group = {}, options = {}) {
  const node = gateway(group, options);
  node.links.lan.inject(report([record("to-ex")]));
  return node;
}

/** Where a datagram from each side goes. */
function paths(node) {
  return ["wan", "lan", "mesh"].flatMap((from) => {
    node.links[from].inject(from === "mesh" ? fromMesh("x") : udp("x", GROUP));
    const counts = {
      mesh: tunnelled(node).length,
      wan: carried(node.links.wan).length,
      lan: carried(node.links.lan).length,
    };
    return Object.entries(counts).flatMap(([to, count]) => Array(count).fill(`${from}>${to}`));
  });
}

const memberships = (node, pattern) =>
  node.events.filter(({ group }) => pattern.test(group)).map(({ event, link, group }) => `${event} ${link} ${group}`);

test("a datagram from the uplink enters the domain in a tunnel, one hop older", () => {
  const node = gateway();
  node.links.wan.inject(udp("in", GROUP));
  expect(tunnelled(node)).toMatchObject([
    { source: "fe80::ff:fe00:102", destination: DOMAIN, payload: udp("in", GROUP, { hopLimit: 63 }) },
  ]);
});

test("a datagram from the mesh leaves once, as itself, one hop older", () => {
  const node = listened();
  const message = fromMesh("out");
  for (const packet of [message, message]) node.links.mesh.inject(packet);
  for (const link of [node.links.wan, node.links.lan]) {
    expect(link.sent().map(({ packet }) => packet)).toEqual([udp("out", GROUP, { hopLimit: 63 })]);
  }
});

test("direction and roles choose the paths", () => {
  expect(paths(listened())).toEqual(["wan>mesh", "wan>lan", "lan>mesh", "lan>wan", "mesh>wan", "mesh>lan"]);
  expect(paths(listened({ direction: "in" }))).toEqual(["wan>mesh", "wan>lan", "lan>mesh"]);
  expect(paths(listened({ direction: "out" }))).toEqual(["lan>wan", "mesh>wan", "mesh>lan"]);
  expect(paths(listened({ roles: ["lan"] }))).toEqual(["lan>mesh", "mesh>lan"]);
  expect(paths(listened({ roles: ["uplink"] }))).toEqual(["wan>mesh", "mesh>wan"]);
});

test("a LAN without listeners gets nothing, but its senders are heard", () => {
  expect(paths(gateway())).toEqual(["wan>mesh", "lan>mesh", "lan>wan", "mesh>wan"]);
});

test("the gateway's own datagrams go everywhere, in the group's domain", () => {
  const node = listened({ domain: "ff05::fd" }, { mpl: { domains: [{ address: "ff05::fd" }] } });
  say(node, "own", { group: GROUP, source: "2001:db8::1" });
  node.links.wan.inject(udp("in", GROUP));
  expect(tunnelled(node).map(({ destination }) => destination)).toEqual(["ff05::fd", "ff05::fd"]);
  expect([carriedTexts(node.links.wan), carriedTexts(node.links.lan)]).toEqual([["own"], ["own", "in"]]);
});

test("a group is joined upstream only if it is carried in", () => {
  expect(memberships(gateway(), /1234$/)).toEqual([`join wan ${GROUP}`, `join lan ${GROUP}`]);
  expect(memberships(gateway({ direction: "out" }), /1234$/)).toEqual([`join lan ${GROUP}`]);
});

test("a group with a source is joined for that source, and takes no other", () => {
  const node = gateway({ address: "ff35::8000:1", source: SEED });
  expect(node.named("filter")).toMatchObject([
    { link: "wan", group: "ff35::8000:1", mode: "include", sources: [SEED] },
  ]);
  for (const source of [SEED, "2001:db8::2"]) node.links.wan.inject(udp("x", "ff35::8000:1", { source }));
  expect([tunnelled(node).length, drops(node)]).toEqual([1, ["border-group"]]);
});

test("realm-local traffic and groups that were not chosen cross in neither direction", () => {
  const node = listened();
  for (const group of [DOMAIN, "ff03::1234", "ff05::9"]) {
    node.links.mesh.inject(fromMesh("x", {}, group));
    node.links.wan.inject(udp("x", group));
  }
  node.links.wan.inject(data(1));
  expect([tunnelled(node), carried(node.links.wan), carried(node.links.lan)]).toEqual([[], [], []]);
  expect(drops(node)).toEqual(Array(4).fill("border-group"));
});

test("a datagram with no hops left, or from a source that is not routable, does not cross", () => {
  const node = listened();
  for (const more of [{ hopLimit: 1 }, { source: "fe80::1" }, { source: "::" }, { source: "::1" }]) {
    node.links.wan.inject(udp("x", GROUP, more));
    node.links.mesh.inject(fromMesh("x", more));
  }
  expect([tunnelled(node), carried(node.links.wan), carried(node.links.lan)]).toEqual([[], [], []]);
  expect(drops(node)).toEqual(["border-hop-limit", "bad-source", "bad-source", "bad-source"]);
  expect(notices(node)).toEqual(Array(4).fill("border-not-forwarded"));
});

test("a datagram that is too long for the mesh is counted, and still reaches the LAN", () => {
  const node = listened();
  node.links.wan.inject(udp("x".repeat(1400), GROUP));
  expect([tunnelled(node), carried(node.links.lan).length, notices(node)]).toEqual([[], 1, ["border-not-seeded"]]);
});

test("of two uplinks one is used, and the other when that fails", () => {
  const node = gateway({}, { links: ["wan", "wan2", "mesh"] });
  const used = () => {
    for (const name of ["wan", "wan2"]) node.links[name].inject(udp(name, GROUP));
    node.links.mesh.inject(fromMesh("out"));
    const entered = tunnelled(node).map(({ payload }) => Buffer.from(payload.subarray(48)).toString());
    return [entered, carriedTexts(node.links.wan), carriedTexts(node.links.wan2)];
  };
  expect(used()).toEqual([["wan"], ["out"], []]);
  node.links.wan.setCarrier(false);
  expect(used()).toEqual([["wan2"], [], ["out"]]);
});

test("DHCPv6 from outside is kept out of the mesh, unless it is from a configured peer", () => {
  const node = gateway({}, { border: { dhcp_peers: ["2001:db8:d::/48"] } });
  const behind = (protocol, headers, port) =>
    buildPacket(
      { source: SEED, destination: GROUP },
      protocol,
      Uint8Array.of(...hex(headers), ...(port ? udp("x", GROUP, { destinationPort: port }).subarray(40) : [])),
    );
  const chain = "2b 00 0104 00000000  33 00 0000 00000000  2c 01 0000 00000000 00000000  11 00 0001 00000001";
  const barred = [behind(17, "", 546), behind(17, "", 547), behind(60, chain, 547), behind(60, chain)];
  const allowed = [
    behind(17, "", 548),
    behind(60, chain, 545),
    behind(44, "11 00 0008 00000001", 547),
    udp("x", GROUP, { source: "2001:db8:d::1", destinationPort: 547 }),
  ];
  for (const packet of barred) node.links.lan.inject(packet);
  expect([tunnelled(node), drops(node)]).toEqual([[], Array(4).fill("border-dhcp")]);
  for (const packet of allowed) node.links.wan.inject(packet);
  expect(tunnelled(node)).toHaveLength(4);
});

test("a derived group embeds the delegated prefix, and follows it", () => {
  const groups = [{ derive: { id: 0x8000_0001 } }, { derive: { id: 0x1234, scope: "global", rendezvous: 3 } }];
  const node = new Bench({ links: ["wan", "mesh"], config: { border: { groups } } });
  const server = scriptedServer(node.links.wan);
  node.start().clock.advance("10s");
  server.prefixes = [
    { prefix: "2001:db8:100::/56", preferred: 0, valid: 600 },
    { prefix: "2001:db8:200::/48", preferred: 9000, valid: 9000 },
  ];
  node.clock.advance("100s");
  server.isUp = false;
  for (const group of ["ff35:38:2001:db8:100:0:8000:1", "ff35:30:2001:db8:200:0:8000:1"])
    node.links.wan.inject(udp("x", group));
  expect([tunnelled(node).length, drops(node)]).toEqual([1, ["border-group"]]);
  node.clock.advance("3h");
  const history = (before, after) => [
    `join wan ${before}`,
    `leave wan ${before}`,
    `join wan ${after}`,
    `leave wan ${after}`,
  ];
  expect(memberships(node, /^ff35/)).toEqual(history("ff35:38:2001:db8:100:0:8000:1", "ff35:30:2001:db8:200:0:8000:1"));
  expect(memberships(node, /^ff7e/)).toEqual(history("ff7e:338:2001:db8:100::1234", "ff7e:330:2001:db8:200::1234"));
});
