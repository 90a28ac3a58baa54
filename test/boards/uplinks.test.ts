import { expect } from "vitest";
import { openSocket, SIXGATE, until } from "../interop/support/index.ts";
import { test } from "../interop/support/test.ts";
import { cable, startBoard } from "./support/board.ts";
import { hexOf, Provider, ROUTE_OPTION } from "./support/site.ts";

const PORT = 6000;
/** A silent router is probed after ten seconds, and then once a minute. */
const PROBE_PATIENCE_MS = 150_000;
const ANYCAST = "2001:db8:aaaa::1";
const SERVICE = "2001:db8:bbbb::1";

/** Two providers that both have the addresses ANYCAST and SERVICE. Only the second names a route to SERVICE. */
async function twoUplinks(lab) {
  const home = lab.namespace("board");
  const providers = [1, 2].map((number) => new Provider(lab, home, number));
  for (const { router } of providers)
    for (const address of [ANYCAST, SERVICE]) router.addAddress("lo", `${address}/128`);
  // Preference 1, any TOS, metric 1, 2001:db8:bbbb::/64 through the router's global address, which is on-link by no route.
  const routes = `0100000140${hexOf("2001:db8:bbbb::")}${hexOf("2001:db8:2::1")}`;
  await Promise.all([providers[0].serve(), providers[1].serve({ options: { [ROUTE_OPTION]: routes } })]);
  const sockets = await Promise.all(providers.map(({ router }) => openSocket(router, { port: PORT })));
  const board = await startBoard(home, { links: providers.map(({ tap }) => ({ role: "uplink", tap })) });
  await Promise.all([1, 2].map((number) => board.logs(new RegExp(`address 2001:db8:${number}::100/128 preferred`))));

  /** Sends until that provider gets the text, and returns the source that it saw. */
  const reach = async (index, destination, text, timeoutMs) => {
    const arrived = async () => {
      await board.command(`send ${destination} ${PORT} ${text}`);
      return sockets[index].received.find((datagram) => datagram.text === text);
    };
    return (await until(`"${text}" at provider ${index + 1}`, arrived, timeoutMs)).address;
  };
  return { home, providers, sockets, board, reach };
}

test.concurrent("a more specific route picks the uplink, and traffic moves when one loses its carrier", async ({
  lab,
}) => {
  const { home, providers, sockets, board, reach } = await twoUplinks(lab);
  expect(await reach(0, ANYCAST, "by default")).toBe(providers[0].lease);
  expect(await reach(1, SERVICE, "by the route")).toBe(providers[1].lease);
  expect(sockets[0].texts).not.toContain("by the route");
  expect(sockets[1].texts).not.toContain("by default");
  // An answer leaves by the uplink of the address that was asked, though the other is preferred.
  expect(providers[1].beyond.ping(providers[1].lease)).toBe(true);

  home.ip("link set wan1 down");
  expect(await reach(1, ANYCAST, "failed over")).toBe(providers[1].lease);
  home.ip("link set wan1 up");
  await reach(0, ANYCAST, "back again");
  await board.stop();
});

test.concurrent("traffic moves when a router stops answering though the carrier stays, and back when it answers", async ({
  lab,
}) => {
  const { home, providers, board, reach } = await twoUplinks(lab);
  home.ip("link set wan1-cable nomaster");
  await reach(1, ANYCAST, "failed over");
  expect(await reach(1, ANYCAST, "with the new source")).toBe(providers[1].lease);
  home.ip("link set wan1-cable master wan1-switch");
  expect(await reach(0, ANYCAST, "back again", PROBE_PATIENCE_MS)).toBe(providers[0].lease);
  await board.stop();
});

test.concurrent("it moves to the MAC that the server assigns, and keeps its address", async ({ lab }) => {
  const [home, router] = [lab.namespace("board"), lab.namespace("router")];
  const tap = cable(home, "wan1", "02:00:00:00:00:01", [router, "down0"]);
  router.addAddress("down0", "2001:db8:1::1/64");
  await router.linkLocal("down0");
  const config = `
    [server]
    options.default_routers = [{ address = "self" }]
    mac_pools = [{ range = "0e:00:00:00:00:42-0e:00:00:00:00:42" }]`;
  const files = ["--config", router.file("server.toml", config), "--state-dir", `${router.directory}/state`];
  router.spawn([...SIXGATE, "serve", "--interface", "down0", "--prefix", "2001:db8:1::/64", ...files]);

  const board = await startBoard(home, {
    links: [{ role: "uplink", tap }],
    config: { dhcp: { mac: { quadrants: { sai: 1 } } } },
  });
  await board.logs(/mac 0e:00:00:00:00:42/);
  const [, lease] = await board.logs(/address (2001:db8:1:\S+)\/128 preferred/);
  await until("an answer from the new link-local address", () => router.ping("fe80::c00:ff:fe00:42%down0"));
  await until("an answer from the leased address", () => router.ping(lease));
  expect(router.neighbours("down0")).toContainEqual(
    expect.objectContaining({ dst: lease, lladdr: "0e:00:00:00:00:42" }),
  );
  expect(router.ping("fe80::ff:fe00:1%down0")).toBe(false);
  expect(board.process.stderr).not.toContain(`${lease}/128 removed`);
  await board.stop();
});
