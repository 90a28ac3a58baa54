import { closeSync, openSync, writeFileSync } from "node:fs";
import type { Command } from "commander";
import { messageOf, UsageError } from "../../errors.ts";
import { addScenarioFlags, type Flags, scenarioOf } from "../../sim/flags.ts";
import { PcapWriter } from "../../sim/pcap.ts";
import { planOf } from "../../sim/plan.ts";
import { ProgressLine } from "../../sim/progress-line.ts";
import { reportPage } from "../../sim/report/page.ts";
import { runPlan } from "../../sim/simulate.ts";
import { summary } from "../../sim/wording.ts";

export function register(program: Command): void {
  addScenarioFlags(program.command("sim"), 1)
    .description("run a mesh of real instances of the module in virtual time")
    .option("--pcap <file>", "write the first run's packets for Wireshark")
    .option("--report <file>", "write one self-contained HTML page")
    .action(sim);
}

async function sim(file: string | undefined, flags: Flags & { pcap?: string; report?: string }): Promise<void> {
  const plan = planOf(scenarioOf(file, flags));
  for (const path of [flags.pcap, flags.report]) if (path !== undefined) checkWritable(path);
  const pcap = flags.pcap === undefined ? undefined : new PcapWriter(flags.pcap);
  const line = new ProgressLine();
  try {
    const simulation = await runPlan(plan, {
      progress: (share) => line.show(`Simulating: ${Math.floor(share * 100)}%`),
      tap: pcap && ((timeMs, senderMac, packet) => pcap.write(timeMs, senderMac, packet)),
    });
    line.clear();
    console.log(flags.json ? JSON.stringify(simulation.result) : summary(simulation.result));
    if (flags.report !== undefined) writeFileSync(flags.report, reportPage(simulation));
  } finally {
    pcap?.close();
  }
}

/** A long run must not end in the news that its output has nowhere to go. */
function checkWritable(path: string): void {
  try {
    closeSync(openSync(path, "a"));
  } catch (error) {
    throw new UsageError(`cannot write ${path} (${messageOf(error).split(",")[0]}); name a file in a writable folder`);
  }
}
