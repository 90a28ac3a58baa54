/** The multicast border between Linux hosts, whose own stacks send the datagrams and the MLD reports. */
import { expect } from "vitest";
import { openSocket, startCapture, startGateway, until } from "./support/index.ts";
import { test } from "./support/test.ts";

const GROUP = "ff05::1234";
const PORT = 41_234;
const UPSTREAM = "2001:db8:1::1";
const FAR_NODE = "2001:db8:2::3";
const NO_DHCP = 'dhcp.mode = "off"\n';

/** A sender behind a snooping switch, a gateway, and a host on its LAN. The switch passes a group only once joined. */
async function site(lab, group, flags = []) {
  const [upstream, gateway, host] = ["upstream", "gateway", "host"].map((name) => lab.namespace(name));
  const hub = lab.bridge([upstream, "eth0"], [gateway, "wan0"]);
  hub.sysctl("net.ipv6.conf.br0.disable_ipv6", 0);
  hub.ip("link set br0 type bridge mcast_mld_version 2 mcast_query_response_interval 10 mcast_snooping 1");
  await hub.linkLocal("br0");
  hub.ip("link set br0 type bridge mcast_querier 1");
  lab.connect([gateway, "lan0"], [host, "eth0"]);
  upstream.addAddress("eth0", `${UPSTREAM}/64`);
  const start = async () => {
    const config = `${NO_DHCP}[[border.groups]]\n${group}`;
    const running = await startGateway(gateway, ["--uplink", "wan0", "--lan", "lan0", ...flags], { config });
    for (const link of ["wan0", "lan0"]) await running.waitFor({ event: "carrier", link, up: true });
    return running;
  };
  const joined = (pattern) =>
    until(`the switch to learn ${pattern}`, () => pattern.test(hub.execute(["bridge", "-d", "mdb", "show"])));
  return { upstream, gateway, host, start, joined };
}

/** Sends until one gets through, since joins take their time. */
function probe(from, to, group = GROUP) {
  const heard = to.texts.length;
  return until("a probe to arrive", () => {
    from.send("probe", group, PORT);
    return to.texts.slice(heard).includes("probe");
  });
}

const said = (socket) => socket.texts.filter((text) => text !== "probe");

test.concurrent("a site-local group crosses three mesh hops in both directions, once", async ({ lab }) => {
  const { upstream, gateway, host, start, joined } = await site(lab, `address = "${GROUP}"`, ["--mesh", "down0"]);
  const nodes = ["one", "two", "three"].map((name) => lab.namespace(name));
  for (const [index, node] of nodes.entries()) lab.connect([nodes[index - 1] ?? gateway, "down0"], [node, "up0"]);
  const far = nodes[2];
  const [lanCapture, meshCapture] = [await startCapture(host, "eth0"), await startCapture(nodes[0], "up0")];
  const flagsOf = (node) => ["--mesh", "up0", ...(node === far ? [] : ["--mesh", "down0"])];
  await Promise.all([start(), ...nodes.map((node) => startGateway(node, flagsOf(node), { config: NO_DHCP }))]);
  far.addAddress("mpl0", `${FAR_NODE}/128`);
  await joined(/port port1 grp ff05::1234/);

  const open = (namespace, device) => openSocket(namespace, { port: PORT, device, groups: [GROUP], hopLimit: 8 });
  const [outside, inside, lan] = await Promise.all([open(upstream, "eth0"), open(far, "mpl0"), open(host, "eth0")]);
  await probe(outside, inside);
  await probe(inside, lan);
  await probe(inside, outside);

  outside.send("from the uplink", GROUP, PORT);
  expect(await inside.waitFor("from the uplink")).toMatchObject({ address: UPSTREAM });
  inside.send("realm-local", "ff03::fc", PORT);
  inside.send("from the mesh", GROUP, PORT);
  expect(await lan.waitFor("from the mesh")).toMatchObject({ address: FAR_NODE });
  await outside.waitFor("from the mesh");

  // Any second copy would travel ahead of these.
  for (const text of ["1", "2", "3"]) {
    outside.send(text, GROUP, PORT);
    await Promise.all([inside.waitFor(text), lan.waitFor(text)]);
  }
  expect(said(inside)).toEqual(["from the uplink", "1", "2", "3"]);
  expect(said(lan)).toEqual(["from the uplink", "from the mesh", "1", "2", "3"]);
  expect(said(outside)).toEqual(["from the mesh"]);

  const onLan = await lanCapture.fields("ipv6.dst == ff03::fc || icmpv6.type == 130", ["ipv6.dst", "icmpv6.mld.qqi"]);
  expect(new Set(onLan.map(String))).toEqual(new Set(["ff02::1,125"]));
  expect(await lanCapture.complaints(gateway.mac("lan0"))).toEqual([]);
  expect(await meshCapture.complaints(gateway.mac("down0"))).toEqual([]);
});

test.concurrent("a source-specific group is joined upstream, and follows a Linux host's source filter", async ({
  lab,
}) => {
  const group = "ff35::8000:1";
  const { upstream, gateway, host, start, joined } = await site(lab, `address = "${group}"\nsource = "${UPSTREAM}"`, [
    "--mesh",
    "mesh0",
  ]);
  const mesh = lab.namespace("mesh");
  lab.connect([gateway, "mesh0"], [mesh, "eth0"]);
  const [node] = await Promise.all([startGateway(mesh, ["--mesh", "eth0"], { config: NO_DHCP }), start()]);
  await joined(/port port1 grp ff35::8000:1 src 2001:db8:1::1/);
  const sender = await openSocket(upstream, { device: "eth0", hopLimit: 8 });
  const listen = (source) => openSocket(host, { port: PORT, device: "eth0", groups: [group], source });

  await listen("2001:db8:1::2");
  const listener = await listen(UPSTREAM);
  await probe(sender, listener, group);
  await listener.close();

  // Each datagram goes to the LAN, if at all, before it goes into the mesh.
  let tries = 0;
  await until("the LAN to get no more of the source that it left", async () => {
    const capture = await startCapture(host, "eth0");
    sender.send("unwanted", group, PORT);
    await node.waitFor({ event: "deliver", text: "unwanted" }, ++tries);
    await capture.stop();
    return (await capture.fields(`udp.dstport == ${PORT}`, ["ipv6.src"])).length === 0;
  });
});
