import { loadConfig } from "../config/schema.ts";
import { UsageError } from "../errors.ts";
import { checkChip, checkFlashSize, readLayout, readSlotChoice } from "./board.ts";
import { Esptool } from "./esptool.ts";
import { type Firmware, readFirmware } from "./firmware.ts";
import { ARGUMENTS_FILE, writeFolder } from "./folder.ts";
import type { SlotBytes } from "./image.ts";
import { findLayout, STANDARD_LAYOUT } from "./partitions.ts";
import { buildPayloads, hasGuessableKey, withBoardLinks } from "./payloads.ts";
import { describeWrite, planSlots, type Write } from "./plan.ts";
import { findPort } from "./port.ts";
import { FRESH_START } from "./slots.ts";

export interface FlashOptions {
  readonly config: string;
  readonly port?: string;
  readonly baud: number;
  readonly out?: string;
  readonly dryRun?: boolean;
  readonly firmware?: string;
  readonly module?: string;
  readonly esptool?: string;
}

export interface Reporter {
  say(line: string): void;
  warn(line: string): void;
  /** From 0 to 1. */
  progress(share: number): void;
}

interface Job {
  readonly chip: string | undefined;
  readonly payloads: SlotBytes;
  readonly firmware: Firmware | undefined;
}

/** What goes to a chip whose present contents do not matter. */
function planFreshStart({ payloads, firmware }: Job): Write[] {
  const layout = firmware ? findLayout(firmware.table, "the firmware") : STANDARD_LAYOUT;
  return [...(firmware?.writes ?? []), ...planSlots(payloads, layout, FRESH_START)];
}

async function flashBoard(job: Job, options: FlashOptions, reporter: Reporter): Promise<void> {
  let writes = job.firmware && planFreshStart(job);
  const esptool = await Esptool.find(options.esptool);
  const board = await esptool.identify({ port: options.port ?? findPort(), baud: options.baud });
  checkChip(board, job.chip, job.firmware);
  if (job.firmware) checkFlashSize(board, job.firmware.table);
  reporter.say(`Found an ${board.chip} on ${board.port}.`);
  if (!writes) {
    const layout = await readLayout(esptool, board);
    const choice = await readSlotChoice(esptool, board, layout);
    writes = planSlots(job.payloads, layout, choice);
    const [slot, second] = choice.slots;
    if (!second)
      reporter.say(
        `Slot ${slot?.toUpperCase()} gets generation ${choice.generation}; the other stays to fall back on.`,
      );
  }
  reporter.say("Writing:");
  for (const write of writes) reporter.say(describeWrite(write));
  await esptool.write(board, writes, reporter.progress);
  reporter.say("Written and verified. The board is restarting.");
}

export async function flash(options: FlashOptions, reporter: Reporter): Promise<void> {
  const config = withBoardLinks(loadConfig(options.config), options.config);
  const firmware = options.firmware === undefined ? undefined : readFirmware(options.firmware);
  const { chip } = config.board;
  if (chip && firmware && firmware.chip !== chip) {
    throw new UsageError(`the firmware is for an ${firmware.chip}, but board.chip is ${chip}; make the two agree`);
  }
  const job = { chip, firmware, payloads: buildPayloads(config, options.module) };

  if (options.dryRun || options.out !== undefined) {
    const writes = planFreshStart(job);
    if (options.out !== undefined && !options.dryRun) writeFolder(options.out, writes);
    reporter.say(`Links: ${config.link.map(({ name, role }) => `${name} (${role})`).join(", ")}`);
    reporter.say(options.dryRun ? "Nothing is written. A new board would get:" : `Wrote to ${options.out}:`);
    for (const write of writes) reporter.say(describeWrite(write));
    if (!options.dryRun)
      reporter.say(`In that folder, \`esptool write-flash @${ARGUMENTS_FILE}\` puts them on a board.`);
  } else {
    await flashBoard(job, options, reporter);
  }
  if (hasGuessableKey(config)) {
    reporter.warn("radio.key is easy to guess; before you deploy, make one with `openssl rand -hex 32`");
  }
}
