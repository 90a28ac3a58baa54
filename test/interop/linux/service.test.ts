import { chownSync, mkdirSync, readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { attempt, execute, openSocket, RunningGateway, startGateway, until } from "../support/index.ts";
import { test } from "../support/test.ts";
import { provider } from "./site.ts";

const PROJECT = fileURLToPath(new URL("../../..", import.meta.url));
const UNIT = join(PROJECT, "packaging/sixgate.service");
const NOBODY = 65534;

test("systemd accepts the unit, and rates it as well confined", () => {
  const { status, stderr } = attempt(["systemd-analyze", "verify", "--man=no", "--recursive-errors=no", UNIT]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  const rating = execute(["systemd-analyze", "security", "--offline=true", UNIT]);
  expect(Number(/Overall exposure level for sixgate.service: ([\d.]+)/.exec(rating)[1])).toBeLessThan(2.5);
});

test("runs as a plain user with the unit's capabilities, its view of /proc/sys, and the example configuration", async ({
  lab,
}) => {
  const [home, node] = [lab.namespace("gateway"), lab.namespace("node")];
  const isp = provider(lab, home, { device: "eth0" });
  lab.connect([home, "eth1"], [node, "lan0"]);
  lab.connect([home, "eth2"], [node, "mesh0"]);
  await isp.startKea();
  const setting = (name) => new RegExp(`^${name}=(.*)`, "m").exec(readFileSync(UNIT, "utf8"))[1];
  const capabilities = `-all,${setting("AmbientCapabilities").toLowerCase().replaceAll("cap_", "+").replaceAll(" ", ",")}`;
  const [state, installed] = ["state", "installed"].map((name) => join(home.directory, name));
  for (const folder of [state, installed]) mkdirSync(folder);
  chownSync(state, NOBODY, NOBODY);
  // These mounts are the process's own. The checkout may lie where only root can look, and without udev, which is
  // what gives the TUN device its usual mode, so does that.
  const script = `set -e
    mount --bind "${PROJECT}" ${installed}; cp "${realpathSync(process.execPath)}" ${home.directory}/node
    mount -t tmpfs tmpfs /dev/net; mknod -m 666 /dev/net/tun c 10 200
    mount --bind ${setting("ReadWritePaths")} ${setting("ReadWritePaths")}
    mount --rbind /proc/sys /proc/sys; mount -o remount,bind,ro /proc/sys
    exec setpriv --reuid ${NOBODY} --regid ${NOBODY} --clear-groups --no-new-privs --pdeathsig KILL \\
      --bounding-set ${capabilities} --inh-caps ${capabilities} --ambient-caps ${capabilities} \\
      ${home.directory}/node ${installed}/bin/sixgate.js run --json --config ${installed}/examples/gateway.toml`;
  const daemon = home.spawn(["unshare", "--mount", "sh", "-c", script], { env: { STATE_DIRECTORY: state } });
  const gateway = new RunningGateway(daemon, state);
  await gateway.waitFor({ event: "started" });
  expect(readFileSync(`/proc/${daemon.pid}/status`, "utf8")).toMatch(/^Uid:\t65534.*^CapEff:\t0+3400$/ms);

  await isp.installed();
  await until("the LAN host's address", () => node.addresses("lan0").length > 0);
  await (await startGateway(node, ["--mesh", "mesh0"])).waitFor({ event: "carrier", up: true });
  const listener = await openSocket(node, { port: 5000, groups: ["ff03::fc"] });
  (await openSocket(home)).send("unprivileged", "ff03::fc", 5000);
  await listener.waitFor("unprivileged");

  expect(await gateway.stop()).toBe(0);
  expect(gateway.events({ event: "warning" })).toEqual([]);
  expect(home.sysctl("net.ipv6.conf.all.forwarding")).toBe("0");
});
