// As a user would: in an empty folder outside the checkout. The git URL installs the last commit.
import { execFile, spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/cli.ts";
import { until } from "./support/index.ts";

const CHECKOUT = resolve(".");
const TIMEOUT_MS = 400_000;

const PROGRAM = `
import { Gateway, type GatewayStatus, MemoryNetwork, VirtualClock } from "sixgate";
import * as sim from "sixgate/sim";

const clock = new VirtualClock();
const air = new MemoryNetwork({ clock });
const [a, b] = [new Gateway({ mesh: air.link("a"), clock }), new Gateway({ mesh: air.link("b"), clock })];
b.on("deliver", ({ payload }) => console.log(new TextDecoder().decode(payload)));
await Promise.all([a.start(), b.start()]);
a.multicast({ port: 5000, payload: "typed" });
clock.advance("5s");
const status: GatewayStatus = b.status();
console.log(status.counters.delivered, Object.keys(sim).length > 0);
// @ts-expect-error: the types are real ones, so a wrong role is refused.
export const wrong = () => new Gateway({ config: { link: [{ name: "x", role: "mash" }] } });
`;

/** npm's own variables would point an inner npm back at the checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);

async function run(cwd, program, ...args) {
  try {
    return (await promisify(execFile)(program, args, { cwd, env, timeout: TIMEOUT_MS })).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

async function freePort() {
  const socket = createSocket("udp4");
  await once(socket.bind(0, "127.0.0.1"), "listening");
  const { port } = socket.address();
  await once(socket.close(), "close");
  return port;
}

const SOURCES = {
  async "npm pack"(folder) {
    // The build is in place already, and other tests are running from it.
    const listed = await run(CHECKOUT, "npm", "pack", "--ignore-scripts", "--pack-destination", folder);
    return join(folder, listed.trim().split("\n").at(-1));
  },
  "a git URL": () => `git+file://${CHECKOUT}`,
};

test.each(Object.keys(SOURCES))(
  "installed from %s, demo, run and a typed import work",
  async (source) => {
    const folder = scratchFolder();
    writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
    await run(folder, "npm", "install", await SOURCES[source](folder), "@types/node@20");
    const sixgate = join(folder, "node_modules/.bin/sixgate");

    expect(await run(folder, sixgate, "demo")).toMatch(/of 36 deliveries, 0 duplicates/);

    // As root it would make its TUN device on this machine.
    writeFileSync(join(folder, "node.toml"), "linux.tun = false");
    const node = spawn(
      sixgate,
      ["run", "--mesh", `udp:${await freePort()}`, "--config", "node.toml", "--state-dir", "state", "--json"],
      {
        cwd: folder,
        timeout: TIMEOUT_MS,
      },
    );
    let output = "";
    for (const stream of [node.stdout, node.stderr]) stream.on("data", (chunk) => (output += chunk));
    try {
      await until("the node to start", () => node.exitCode !== null || output.includes('"event":"address"'));
      expect(output).toContain('"event":"address"');
    } finally {
      node.kill("SIGTERM");
    }
    expect((await once(node, "exit"))[0]).toBe(0);

    writeFileSync(join(folder, "main.ts"), PROGRAM);
    await run(
      folder,
      join(CHECKOUT, "node_modules/.bin/tsc"),
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2023",
      "main.ts",
    );
    expect(await run(folder, process.execPath, "main.js")).toBe("typed\n1 true\n");
  },
  TIMEOUT_MS,
);
