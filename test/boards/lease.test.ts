import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { openSocket, startCapture, startRadvd, until } from "../interop/support/index.ts";
import { test } from "../interop/support/test.ts";
import { BOARD_PORT, startBoard, stateFile } from "./support/board.ts";
import { FULL_MODULE, LITE_MODULE, projectFile } from "./support/build.ts";
import { faultyModule, TRAP } from "./support/faulty-module.ts";
import { Provider } from "./support/site.ts";

const LEASED = /address 2001:db8:1::100\/128 preferred/;
const [SOLICIT, CONFIRM, REBIND, REPLY, RELEASE] = [1, 4, 6, 7, 8];

function site(lab) {
  const home = lab.namespace("board");
  const provider = new Provider(lab, home);
  const answers = () => until("an answer from the leased address", () => provider.beyond.ping(provider.lease));
  return { home, provider, answers, links: [{ role: "uplink", tap: provider.tap }] };
}

test.concurrent.for([
  ["full", FULL_MODULE],
  ["lite", LITE_MODULE],
])(
  "the %s module gets its lease and default route from Kea, and a host beyond pings it",
  async ([, module], { lab }) => {
    const { home, provider, links, answers } = site(lab);
    await provider.serve({ delegated: "2001:db8:100::" });
    const capture = await startCapture(provider.router, "down0");
    const board = await startBoard(home, { links, module });
    await board.logs(LEASED);
    await board.logs(/route ::\/0 via fe80::1 preferred/);
    await answers();

    const far = await openSocket(provider.beyond, { port: 6000 });
    await board.command(`send ${provider.farAddress} 6000 outward`);
    expect(await far.waitFor("outward")).toMatchObject({ address: provider.lease });

    expect([...new Set(await capture.dhcpTypes())]).toEqual([SOLICIT, REPLY]);
    expect(await capture.complaints(provider.boardMac)).toEqual([]);
    // The router's MAC came with the option, and lwIP never saw the Reply that it would call unreachable.
    const unwanted = "(icmpv6.nd.ns.target_address == fe80::1 && eth.dst.ig == 1) || icmpv6.type == 1";
    expect(await capture.fields(`eth.src == ${provider.boardMac} && (${unwanted})`, ["frame.number"])).toEqual([]);
    await board.stop();
  },
);

test.concurrent("killed and restarted, it keeps its DUID and its lease, and releases it when told to", async ({
  lab,
}) => {
  const { home, provider, links, answers } = site(lab);
  // A random DUID: one made from the MAC would come out the same without any saved state.
  const config = { dhcp: { duid: "uuid" } };
  await provider.serve({ delegated: "2001:db8:100::" });
  const first = await startBoard(home, { links, config });
  await first.logs(LEASED);
  await first.process.stop("SIGKILL");

  const capture = await startCapture(provider.router, "down0");
  const second = await startBoard(home, { links, config, flags: ["--release"] });
  await second.logs(/client bound/);
  await answers();
  await second.stop();

  const sent = await capture.fields("udp.dstport == 547", ["dhcpv6.msgtype", "dhcpv6.duid.bytes"]);
  expect([...new Set(sent.map(([type]) => Number(type)))]).toEqual([REBIND, RELEASE]);
  const [, lease] = readFileSync(join(provider.router.directory, "leases.csv"), "utf8").split("\n");
  for (const [, duids] of sent) expect(duids.split(",")).toContain(lease.split(",")[1].replaceAll(":", ""));
});

test.concurrent("after a trap it takes its lease up again from saved state", async ({ lab }) => {
  const { home, provider, links, answers } = site(lab);
  await provider.serve();
  const module = home.file("module.wasm", faultyModule("multicast", TRAP));
  const board = await startBoard(home, { links, module, config: { dhcp: { prefix: false } } });
  await board.logs(LEASED);
  const capture = await startCapture(provider.router, "down0");
  await board.command(`send ff03::fc ${BOARD_PORT} hello`);
  await board.logs(/trapped in multicast/);
  await board.logs(/client confirming/);
  await board.logs(/client bound/, 2);
  await answers();
  expect((await capture.dhcpTypes())[0]).toBe(CONFIRM);
  await board.stop();
});

test.concurrent("it follows its carrier, and drops an address whose lease has run out", async ({ lab }) => {
  const { home, provider, links, answers } = site(lab);
  const kea = await provider.serve({
    settings: { "valid-lifetime": 12, "preferred-lifetime": 10, "renew-timer": 3, "rebind-timer": 6 },
  });
  const board = await startBoard(home, { links });
  await answers();
  home.ip("link set wan1 down");
  await board.logs(/route ::\/0 via fe80::1 removed/);
  home.ip("link set wan1 up");
  await answers();

  await kea.stop();
  await until("the lease to end", () =>
    /2001:db8:1::100\/128 deprecated.*2001:db8:1::100\/128 removed/s.test(board.process.stderr),
  );
  expect(provider.router.ping(provider.lease)).toBe(false);
  expect(provider.router.ping("fe80::ff:fe00:1%down0")).toBe(true);
  await board.stop();
});

test.concurrent("it configures itself from radvd, and finds an address that a Linux neighbour has", async ({ lab }) => {
  const { home, provider, links } = site(lab);
  provider.router.addAddress("down0", "2001:db8:1::bad/64");
  await startRadvd(provider.router, "down0", "interface down0 { AdvSendAdvert on; prefix 2001:db8:1::/64 {}; };");
  const board = await startBoard(home, { links: [{ ...links[0], static_addresses: ["2001:db8:1::bad/64"] }] });
  await board.logs(/notice duplicate-address/);
  const [, address] = await board.logs(/address (2001:db8:1:\S+)\/\d+ preferred/);
  expect(address).not.toBe("2001:db8:1::bad");
  await until("an answer from its SLAAC address", () => provider.beyond.ping(address));
  await board.stop();
});

test.concurrent("a saved record of version 1 still opens: its endless lease is used with no server", async ({
  lab,
}) => {
  const { home, links } = site(lab);
  copyFileSync(projectFile("test/boards/fixtures/saved-record-v1.bin"), stateFile(home));
  const board = await startBoard(home, { links });
  await board.logs(LEASED);
  expect(board.process.stderr).not.toContain("afresh");
  await board.stop();
});

test.concurrent("it learns the path's MTU from a router, and fragments to fit", async ({ lab }) => {
  const { home, provider, links, answers } = site(lab);
  provider.router.ip("link set up0 mtu 1280");
  await provider.serve();
  const far = await openSocket(provider.beyond, { port: 6000 });
  const board = await startBoard(home, { links });
  await answers();
  const text = "x".repeat(1400);
  await until(
    "the long datagram",
    async () => (await board.command(`send ${provider.farAddress} 6000 ${text}`)) && far.texts.length,
  );
  expect(far.texts[0]).toBe(text);
  await board.stop();
});
