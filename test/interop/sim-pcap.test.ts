import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/cli.ts";
import { execute, SIXGATE, tsharkFields } from "./support/index.ts";

test("tshark reads the simulator's capture, and counts what the simulator counted", () => {
  const file = join(scratchFolder(), "mesh.pcap");
  const flags = ["sim", "examples/sim/bad-day.toml", "--runs", "1", "--json", "--pcap", file];
  const result = JSON.parse(execute([...SIXGATE, ...flags]));

  expect(
    tsharkFields(file, "_ws.malformed || _ws.expert.severity >= warning", ["frame.number", "_ws.expert.message"]),
  ).toEqual([]);
  const senders = tsharkFields(file, "ipv6.opt.mpl.sequence", ["eth.src"]).flat();
  expect(senders).toHaveLength(result.dataTransmissions);
  expect(senders.filter((mac) => mac === "02:00:00:00:00:03")).toHaveLength(result.perNode[3].dataTransmissions);
  // The capture begins at power-on, and the figures with the first message.
  const [[firstMessage]] = tsharkFields(file, "ipv6.opt.mpl.sequence", ["frame.time_epoch"]);
  const controls = tsharkFields(file, `icmpv6.type == 159 && frame.time_epoch > ${Number(firstMessage) - 1}`, [
    "frame.number",
  ]);
  expect(controls).toHaveLength(result.controlTransmissions);
  expect(tsharkFields(file, "dhcpv6.msgtype == 12", ["frame.number"]).length).toBeGreaterThan(0);
  expect(tsharkFields(file, "frame.time_delta < 0", ["frame.number"])).toEqual([]);
});
