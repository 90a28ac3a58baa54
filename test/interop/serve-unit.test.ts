import { chownSync, copyFileSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { startDhclient } from "./server-support.ts";
import { attempt, until } from "./support/index.ts";
import { test } from "./support/test.ts";

const PROJECT = fileURLToPath(new URL("../..", import.meta.url));
const UNIT = join(PROJECT, "packaging/sixgate-server.service");
const NOBODY = 65534;

test("systemd accepts the server's unit, and rates it as well confined", () => {
  expect(attempt(["systemd-analyze", "verify", "--man=no", "--recursive-errors=no", UNIT])).toMatchObject({
    status: 0,
    stderr: "",
  });
  expect(attempt(["systemd-analyze", "security", "--offline=true", "--threshold=20", UNIT]).status).toBe(0);
});

test("with the unit's capabilities alone, the server waits for its interface, then leases and routes", async ({
  lab,
}) => {
  const [host, client] = [lab.namespace("server"), lab.namespace("client")];
  lab.connect([host, "eth0"], [client, "eth0"]);
  host.ip("link set eth0 down");
  const granted = /^AmbientCapabilities=(.*)/m.exec(readFileSync(UNIT, "utf8"))[1].split(" ");
  const capabilities = ["-all", ...granted.map((name) => name.toLowerCase().replace("cap_", "+"))].join();
  // The checkout and Node may lie where only root can look.
  const [state, installed, node] = ["state", "installed", "node"].map((name) => join(host.directory, name));
  for (const folder of [state, installed]) mkdirSync(folder);
  chownSync(state, NOBODY, NOBODY);
  copyFileSync(process.execPath, node);
  const server = host.spawn([
    ...[
      "unshare",
      "--mount",
      "sh",
      "-c",
      'mount --bind -o ro "$1" "$2" && shift 2 && exec "$@"',
      "sh",
      PROJECT,
      installed,
    ],
    ...["setpriv", `--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups", "--no-new-privs", "--pdeathsig=KILL"],
    ...["bounding-set", "inh-caps", "ambient-caps"].map((set) => `--${set}=${capabilities}`),
    ...[node, join(installed, "bin/sixgate.js"), "serve", "--json", "--state-dir", state],
    ...["--interface", "eth0", "--prefix", "2001:db8:1::/48"],
  ]);
  await server.waitForOutput(/eth0 is down or has no link-local address; waiting for it/);
  host.ip("link set eth0 up");
  const { prefix } = await startDhclient(client, "eth0", ["-P"]);
  await until("the route", () => host.execute(["ip", "-6", "route", "show", prefix]).includes("proto dhcp"));
  server.signal("SIGHUP");
  await server.waitForOutput(/"reloaded"/);
  expect(await server.stop()).toBe(0);
});
