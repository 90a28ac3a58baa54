import { expect } from "vitest";
import { openSocket, startCapture, startGateway, until } from "../support/index.ts";
import { test } from "../support/test.ts";
import { provider } from "./site.ts";

const DOMAIN = "ff03::fc";
const PORT = 5555;

const allUp = (node) => until("every link to be up", () => node.status().links.every(({ up }) => up));

test.concurrent("a datagram from a plain socket arrives exactly once at one three mesh hops away", async ({ lab }) => {
  const [home, first, second, third] = ["gateway", "first", "second", "third"].map((name) => lab.namespace(name));
  const isp = provider(lab, home);
  lab.connect([home, "down0"], [first, "up0"]);
  lab.connect([first, "down0"], [second, "up0"]);
  lab.connect([second, "down0"], [third, "up0"]);
  const nodes = await Promise.all([
    startGateway(home, ["--uplink", "wan0", "--mesh", "down0"]),
    startGateway(first, ["--mesh", "up0", "--mesh", "down0"]),
    startGateway(second, ["--mesh", "up0", "--mesh", "down0"]),
    startGateway(third, ["--mesh", "up0"]),
  ]);
  await isp.startKea({ options: { 104: "80 14 1770 01 0005 01 0003 01 0005 06 000a" } });
  const capture = await startCapture(first, "up0");
  await isp.installed();
  for (const node of nodes) await allUp(node);
  // Neither socket names an interface or a hop limit.
  const near = await openSocket(home, { port: PORT, groups: [DOMAIN] });
  const far = await openSocket(third, { port: PORT, groups: [DOMAIN] });

  const long = "fragmented ".repeat(200);
  near.send("hello", DOMAIN, PORT);
  expect(await far.waitFor("hello")).toMatchObject({ address: isp.address, port: PORT });
  near.send(long, DOMAIN, PORT);
  await far.waitFor(long);
  far.send("and back", DOMAIN, PORT);
  await near.waitFor("and back");
  // Every forwarder has repeated the first message by the time that tshark has read the capture and this has crossed.
  expect(await capture.complaints(home.mac("down0"))).toEqual([]);
  expect(await capture.fields("ipv6.opt.mpl.sequence", ["frame.number"])).not.toEqual([]);
  near.send("last", DOMAIN, PORT);
  await far.waitFor("last");

  expect(far.texts).toEqual(["hello", long, "last"]);
  expect(near.texts).toEqual(["and back"]);
  expect(nodes[3].events({ event: "deliver", text: "hello" })).toHaveLength(1);
});

test.concurrent("the same over UDP radios, where the nodes between have no TUN device", async ({ lab }) => {
  const home = lab.namespace("machine");
  const start = (name, radio, tun) =>
    startGateway(home, ["--mesh", radio, "--state-dir", `${home.directory}/${name}`], { config: `linux.tun = ${tun}` });
  await start("a", "udp:7001,7002", '"near0"');
  await start("b", "udp:7002,7001,7003", false);
  await start("c", "udp:7003,7002,7004", false);
  await start("d", "udp:7004,7003", '"far0"');
  const near = await openSocket(home, { device: "near0" });
  const far = await openSocket(home, { port: PORT, device: "far0", groups: [DOMAIN] });

  for (const text of ["one", "two", "three"]) {
    near.send(text, DOMAIN, PORT);
    await far.waitFor(text);
  }
  expect(far.texts).toEqual(["one", "two", "three"]);
});

test.concurrent("the kernel forwards no DHCPv6 from outside, except from a configured peer", async ({ lab }) => {
  const [home, node] = [lab.namespace("gateway"), lab.namespace("node")];
  provider(lab, home);
  lab.connect([home, "mesh0"], [node, "mesh0"]);
  home.addAddress("mesh0", "2001:db8:9::1/64");
  const config = 'linux.forwarding = true\nborder.dhcp_peers = ["2001:db8:1::1/128"]';
  await allUp(await startGateway(home, ["--uplink", "wan0", "--mesh", "mesh0"], { config }));

  const route = (source, port) => home.routeTo(`2001:db8:9::2 from ${source} iif wan0 ipproto udp dport ${port}`)?.dev;
  expect([546, 547, 548].map((port) => route("2001:db8:1::2", port))).toEqual([undefined, undefined, "mesh0"]);
  expect(route("2001:db8:1::1", 547)).toBe("mesh0");
});
