import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { askStatus } from "../../../host/daemon/control.ts";
import { SIXGATE, until } from "../support/index.ts";
import { test } from "../support/test.ts";
import { provider } from "./site.ts";

const FLOOD = fileURLToPath(new URL("flood.mjs", import.meta.url));
const PROBE = fileURLToPath(new URL("memory-probe.cjs", import.meta.url));
const MIB = 1 << 20;
const LONGEST_MS = 400_000;

test("memory stays flat over a million packets, and the lease is renewed meanwhile", {
  timeout: 2 * LONGEST_MS,
}, async ({ lab, annotate }) => {
  const [home, neighbour] = [lab.namespace("gateway"), lab.namespace("neighbour")];
  const isp = provider(lab, home);
  lab.connect([home, "mesh0"], [neighbour, "mesh0"]);
  await isp.startKea({ renew: 2 });
  const state = join(home.directory, "state");
  const lasting = { lifetimeMs: LONGEST_MS };
  const [node, command] = SIXGATE;
  const probed = [node, "--max-semi-space-size=1", "--expose-gc", "--require", PROBE, command];
  const daemon = home.spawn([...probed, "run", "--uplink", "wan0", "--mesh", "mesh0", "--state-dir", state], lasting);
  await isp.installed();
  const renewals = () => daemon.stdout.split("DHCPv6 bound").length;
  const measureAfter = async (packets) => {
    const reached = async () => {
      await sleep(400);
      const { counters } = JSON.parse(await askStatus(state));
      return counters.received.wan0 + counters.received.mesh0 >= packets && counters;
    };
    const counters = await until(`${packets} packets`, reached, LONGEST_MS);
    daemon.stderr = "";
    daemon.signal("SIGWINCH");
    return { counters, ...JSON.parse((await daemon.waitForOutput(/^\{"live.*\}$/m))[0]) };
  };

  isp.namespace.spawn([process.execPath, FLOOD, "eth0", "uplink"], lasting);
  neighbour.spawn([process.execPath, FLOOD, "mesh0", "mesh"], lasting);
  // The compiler has done its work by then.
  const warm = await measureAfter(100_000);
  const renewedBefore = renewals();
  const end = await measureAfter(1_100_000);

  const change = (key) => `${(warm[key] / MIB).toFixed(1)} to ${(end[key] / MIB).toFixed(1)} MiB`;
  await annotate(`over a million packets: in use ${change("live")}, resident ${change("resident")}`);
  // That is about a byte a packet. Resident memory also holds garbage, and shows what native code might lose.
  expect(end.live - warm.live).toBeLessThan(MIB);
  expect(end.resident - warm.resident).toBeLessThan(24 * MIB);
  expect(end.counters.delivered - warm.counters.delivered).toBeGreaterThan(1000);
  expect(renewals()).toBeGreaterThan(renewedBefore);
  expect(daemon.stdout.split("\n").length).toBeLessThan(1000);
  expect(home.routeTo(isp.beyond)).toMatchObject({ gateway: isp.router, prefsrc: isp.address });
});
