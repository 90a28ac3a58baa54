import { expect, test } from "vitest";
import { FAULTS } from "./faults.ts";
import { Site } from "./site.ts";
import { DAY_MS, live } from "./years.ts";

test("five years of faults: no expired address in use, no message twice, recovery every time", () => {
  // Long leases and slow retries leave out repetition, not cases: the benchmark runs the same with the defaults.
  const config = { dhcp: { max_retransmit: "10min" }, advertise: { interval: "15min" } };
  const life = live({ seed: 1, years: 5, leaseMs: 7 * DAY_MS, routerList: false, meanCalmMs: 14 * DAY_MS, config });

  expect(life.site.watch.violations).toEqual([]);
  expect(life.days).toBeGreaterThan(5 * 365);
  expect(Object.keys(life.faults).sort()).toEqual(Object.keys(FAULTS).sort());
  expect(life.site.watch.leasesChecked).toBeGreaterThan(3000);
  expect(life.site.watch.deliveries).toBeGreaterThan(1000);
});

test("the watch catches a node that is misled into using an expired address, and a second delivery", () => {
  const { mesh, server, gateway, watch } = new Site({ seed: 1, leaseMs: 3_600_000, routerList: true });
  mesh.clock.advance("10min");
  server.stop();
  gateway.powerOff();
  mesh.clock.advance("2h");
  gateway.saved = { ...gateway.saved, date: mesh.clock.date() };
  gateway.powerOn();
  mesh.clock.advance("10s");
  watch.send(gateway);
  gateway.emit("deliver", { payload: Buffer.from("message 0") });

  expect(watch.violations.join("\n")).toMatch(
    /n0 installed 2001:db8:1:\S+ for longer than it was granted.*n0 got message 0 twice/s,
  );
});
