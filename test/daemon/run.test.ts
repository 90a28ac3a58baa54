import { spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { readTrace } from "../../host/core/trace.ts";
import { Gateway } from "../../host/gateway/gateway.ts";
import { UdpRadio } from "../../host/links/udp-radio.ts";
import { StateFile } from "../../host/run/saved-state.ts";
import { SIXGATE } from "../interop/support/sixgate.ts";
import { jsonLines, scratchFile, scratchFolder, sixgate } from "../support/cli.ts";

const PATIENT = { timeout: 60_000 };
const LOOPBACK = "127.0.0.1";

async function freePort() {
  const socket = createSocket("udp4").bind(0, LOOPBACK);
  await once(socket, "listening");
  const { port } = socket.address();
  socket.close();
  return port;
}

/** A mesh node on a UDP radio, which touches no interface even when the tests run as root. */
async function startNode(folder, radio, ...flags) {
  const config = scratchFile("node.toml", "linux.tun = false");
  const words = ["run", "--json", "--config", config, "--state-dir", folder, "--mesh", radio, ...flags];
  const child = spawn(SIXGATE[0], [SIXGATE[1], ...words], { stdio: ["ignore", "pipe", "inherit"] });
  onTestFinished(() => child.kill("SIGKILL"));
  let output = "";
  child.stdout.on("data", (text) => {
    output += text;
  });
  const events = (name) =>
    jsonLines(output.slice(0, output.lastIndexOf("\n") + 1)).filter(({ event }) => event === name);
  await expect.poll(() => events("started"), PATIENT).toHaveLength(1);
  const stop = async () => {
    child.kill("SIGTERM");
    return (await once(child, "close"))[0];
  };
  return { events, stop };
}

test("a node on a UDP radio delivers, answers status, keeps its folder to itself, and stops cleanly", async () => {
  // Too long for the name of a socket.
  const folder = join(scratchFolder(), process.platform === "linux" ? "x".repeat(120) : "state");
  const trace = join(scratchFolder(), "trace");
  const port = await freePort();
  const radio = new UdpRadio({ listen: { address: LOOPBACK, port: 0 }, peers: [{ address: LOOPBACK, port }] });
  const node = await startNode(folder, `udp:${port},${(await radio.bind()).port}`, "--trace", trace);
  const neighbour = new Gateway({ mesh: radio });
  await neighbour.start();
  onTestFinished(() => neighbour.halt());

  neighbour.multicast({ port: 5000, payload: "hello" });
  await expect
    .poll(() => node.events("deliver"), PATIENT)
    .toMatchObject([{ destinationPort: 5000, text: "hello", payload: "68656c6c6f" }]);
  expect(JSON.parse(sixgate(["status", "--json", "--state-dir", folder]).stdout).counters.delivered).toBe(1);
  const second = sixgate([
    "run",
    "--state-dir",
    folder,
    "--config",
    scratchFile("node.toml", "linux.tun = false"),
    "--mesh",
    "udp:7001",
  ]);
  expect(second).toMatchObject({ status: 1, stderr: expect.stringMatching(/^sixgate: another sixgate runs .*\n$/) });

  expect(await node.stop()).toBe(0);
  expect(node.events("stopped")).toHaveLength(1);
  expect([...readTrace(readFileSync(trace))].length).toBeGreaterThan(10);
  expect(sixgate(["status", "--state-dir", folder])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^sixgate: no gateway runs .*\n$/),
  });
});

test("state that the core refuses is set aside and reported, and the node starts afresh", async () => {
  const folder = scratchFolder();
  new StateFile(folder, expect.unreachable).save(new Uint8Array(5000));
  const node = await startNode(folder, `udp:${await freePort()}`);
  expect(node.events("warning")).toMatchObject([
    { message: expect.stringMatching(/cannot be used: it is damaged; moved it/) },
  ]);
  expect(existsSync(join(folder, "state.json.damaged"))).toBe(true);
  expect(await node.stop()).toBe(0);
});

test("a folder in the place of the state file is set aside too", () => {
  const [folder, warnings] = [scratchFolder(), []];
  mkdirSync(join(folder, "state.json"));
  expect(new StateFile(folder, (message) => warnings.push(message)).load()).toBeUndefined();
  expect(warnings).toEqual([expect.stringMatching(/state.json is damaged/)]);
});

test.each([
  [[], "", 2, /there is no link to run on/],
  [["--mesh", "udp:seventy"], "", 2, /seventy/],
  [["--mesh", "udp:7001", "--lan", "udp:7001"], "", 2, /a link has one role/],
  [["--mesh", "udp:7001"], 'hook = "/no/such/hook"', 2, /linux.hook is \/no\/such\/hook, which cannot be run/],
  [
    ["--mesh", "udp:7001"],
    'dns_file = "resolv.conf"',
    2,
    /node.toml:3: linux.dns_file is "resolv.conf"; write an absolute path/,
  ],
  [["--mesh", "udp:7001", "--state-dir", ""], "", 2, /--state-dir is empty/],
  [["--mesh", "udp:7001", "--trace", "/no/such/trace"], "", 2, /cannot write the trace to \/no\/such\/trace: no such/],
  [["--mesh", "udp:7001"], "", 1, /cannot keep state in .*; name another folder/],
])("run %j with %j gives one clear line", (flags, keys, status, message) => {
  const config = scratchFile("node.toml", `[linux]\ntun = false\n${keys}`);
  const result = sixgate(["run", "--config", config, "--state-dir", join(config, "state"), ...flags]);
  expect(result).toMatchObject({ status, stdout: "", stderr: expect.stringMatching(/^sixgate: [^\n]+\n$/) });
  expect(result.stderr).toMatch(message);
});
