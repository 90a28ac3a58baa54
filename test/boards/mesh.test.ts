import { expect } from "vitest";
import { openSocket, startGateway, until } from "../interop/support/index.ts";
import { test } from "../interop/support/test.ts";
import { BOARD_PORT, cable, startBoard } from "./support/board.ts";
import { Provider } from "./support/site.ts";

const DOMAIN = "ff03::fc";
const SITE_GROUP = "ff05::1234";
const READY = /address fe80:\S+ preferred/;

/** Sends both ways between the board's socket and a plain one on the gateway's `mpl0`. */
async function exchange(board, gatewayHome, group, [inward, outward]) {
  const socket = await openSocket(gatewayHome, { port: BOARD_PORT, device: "mpl0", groups: [group], hopLimit: 16 });
  expect(await board.command(`join ${group}`)).toBe(true);
  socket.send(inward, group, BOARD_PORT);
  await board.receives(inward);
  expect(await board.command(`send ${group} ${BOARD_PORT} ${outward}`)).toBe(true);
  await socket.waitFor(outward);
  await socket.close();
  return socket.texts;
}

async function startMeshGateway(home, mesh) {
  const gateway = await startGateway(home, ["--mesh", mesh]);
  await until("a source address on mpl0", () => home.addresses("mpl0", "link").some(({ tentative }) => !tentative));
  return gateway;
}

test.concurrent("a native board and a Node gateway exchange MPL messages in both directions", async ({ lab }) => {
  const [home, gatewayHome] = [lab.namespace("board"), lab.namespace("gateway")];
  const tap = cable(home, "mesh0", "02:00:00:00:00:01", [gatewayHome, "mesh0"]);
  await startMeshGateway(gatewayHome, "mesh0");
  const board = await startBoard(home, { links: [{ role: "mesh", tap }] });
  await board.logs(READY);

  expect(await exchange(board, gatewayHome, DOMAIN, ["in", "out"])).toEqual(["out"]);
  expect(await exchange(board, gatewayHome, SITE_GROUP, ["tunnelled in", "tunnelled out"])).toEqual(["tunnelled out"]);
  // Too long for one packet: each stack fragments, and the other puts the pieces together.
  const long = ["i".repeat(2000), "o".repeat(2000)];
  expect(await exchange(board, gatewayHome, SITE_GROUP, long)).toEqual([long[1]]);
  expect(board.texts).toEqual(["in", "tunnelled in", long[0]]);
  await board.stop();
});

test.concurrent("they do the same over the UDP radio", async ({ lab }) => {
  const home = lab.namespace("both");
  await startMeshGateway(home, "udp:7001,7002");
  const board = await startBoard(home, { links: [{ role: "mesh", radio: "7002,7001" }] });
  await board.logs(READY);
  expect(await exchange(board, home, DOMAIN, ["in", "out"])).toEqual(["out"]);
  expect(board.texts).toEqual(["in"]);
  await board.stop();
});

test.concurrent("as a border it carries a group between its uplink and a board two radio hops in", async ({ lab }) => {
  const home = lab.namespace("boards");
  const provider = new Provider(lab, home);
  await provider.serve();
  const border = await startBoard(home, {
    links: [
      { role: "uplink", tap: provider.tap },
      { role: "mesh", radio: "7001,7002" },
    ],
    config: { border: { groups: [{ address: SITE_GROUP }] } },
  });
  const startNode = (radio, address) =>
    startBoard(home, { name: radio, links: [{ role: "mesh", radio, static_addresses: [`${address}/128`] }] });
  const middle = await startNode("7002,7001,7003", "2001:db8:1::2");
  const leaf = await startNode("7003,7002", "2001:db8:1::3");
  await Promise.all([
    border.logs(/::100\/128 preferred/),
    middle.logs(/::2\/128 preferred/),
    leaf.logs(/::3\/128 preferred/),
  ]);

  const outside = await openSocket(provider.router, {
    port: BOARD_PORT,
    device: "down0",
    groups: [SITE_GROUP, DOMAIN],
    hopLimit: 16,
  });
  await leaf.command(`join ${SITE_GROUP}`);
  outside.send("inward", SITE_GROUP, BOARD_PORT);
  await leaf.receives("inward");
  await leaf.command(`send ${DOMAIN} ${BOARD_PORT} realm-local`);
  await leaf.command(`send ${SITE_GROUP} ${BOARD_PORT} outward`);
  await outside.waitFor("outward");
  expect([leaf.texts, middle.texts, outside.texts]).toEqual([["inward"], [], ["outward"]]);
  await Promise.all([border, middle, leaf].map((board) => board.stop()));
});
