import { join } from "node:path";
import { expect, test } from "vitest";
import { decodeMplOption } from "../../host/config/mpl-parameters.ts";
import { scenarioOf } from "../../host/sim/flags.ts";
import { loadScenario } from "../../host/sim/scenario.ts";
import { scratchFile, scratchFolder, sixgate } from "../support/cli.ts";

const run = (line) => sixgate(line.split(" "));

test("sim --json prints one object on one line", () => {
  const { status, stdout, stderr } = run("sim --nodes 12 --loss 0.2 --messages 3 --seed 4 --json");
  expect([status, stderr, stdout.split("\n").length]).toEqual([0, "", 2]);
  const result = JSON.parse(stdout);
  expect(result).toMatchObject({
    nodes: 12,
    meanLoss: 0.2,
    seed: 4,
    deliveryRatio: 1,
    deliveries: 33,
    duplicateDeliveries: 0,
  });
  expect(Math.min(result.dataTransmissions, result.controlTransmissions)).toBeGreaterThan(0);
});

test("sim runs the example scenario, with the survey beside it", () => {
  const { stdout } = run("sim examples/sim/bad-day.toml --runs 1");
  expect(stdout).toMatch(/Cold start: \d+ of 10 nodes configured/);
  expect(stdout).toMatch(/Duplicate deliveries +0 /);
});

test("sim refuses a report that it cannot write before it runs", () => {
  const { status, stdout, stderr } = run(`sim --report ${join(scratchFolder(), "missing", "report.html")}`);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(/^sixgate: cannot write .*report.html \(ENOENT/);
});

test("tune prints TOML that reads back, and the same set as option 104", () => {
  const { status, stdout } = run("tune --topology line --nodes 3 --messages 2 --runs 1 --jobs 2");
  expect(status).toBe(0);
  const option = Buffer.from(/option 104: (\w+)/.exec(stdout)[1], "hex");
  expect(loadScenario(scratchFile("tuned.toml", stdout)).mpl).toEqual(decodeMplOption(option).parameters);
});

test("tune fails when no set meets the target", () => {
  const { status, stdout, stderr } = run("tune --nodes 2 --loss 1 --messages 1 --runs 1 --jobs 1 --target 90% --json");
  expect([status, JSON.parse(stdout).met]).toEqual([1, false]);
  expect(stderr).toContain("no set of parameters delivers 90% within 2s");
});

test("flags override the scenario, and leave the rest of it", () => {
  const scenario = scenarioOf("examples/sim/bad-day.toml", { loss: 0, interval: "2s", radio: "esp-now" });
  expect(scenario).toMatchObject({
    runs: 3,
    radio: { preset: "esp-now" },
    traffic: [{ messages: 60, interval: 2000 }, {}],
  });
});

test.each([
  [{ nodes: 1e6 }, /--nodes.* is 1000000; the most allowed is 5000/],
  [{ nodes: "many" }, /--nodes.* is "many"; write a/],
  [{ loss: 30 }, /--loss.* is 30; the most allowed is 1/],
  [{ interval: "5" }, /--interval.* is "5"; write a duration/],
  [{ topology: "ring" }, /--topology is ring; write random, grid, line/],
])("bad flag %#: the message names it", (flags, message) => {
  expect(() => scenarioOf(undefined, flags)).toThrow(message);
});
