import { type Command, InvalidArgumentError, Option } from "commander";
import type { FlashOptions, Reporter } from "../../flash/flash.ts";
import { printable } from "../../text.ts";

const DEFAULT_BAUD = 460_800;
/** In a log, progress gets a line at each of this many percent. */
const LOG_STEP = 25;

function parseBaud(text: string): number {
  if (!/^[1-9]\d{3,6}$/.test(text)) throw new InvalidArgumentError("Write bits a second, such as 115200.");
  return Number(text);
}

function consoleReporter(): Reporter {
  let shown = 0;
  return {
    say: (line) => console.log(printable(line)),
    warn: (line) => console.error(`sixgate: warning: ${printable(line)}`),
    progress(share): void {
      const step = process.stdout.isTTY ? 1 : LOG_STEP;
      const percent = Math.floor((share * 100) / step) * step;
      if (percent <= shown) return;
      shown = percent;
      process.stdout.write(`  ${percent}%${process.stdout.isTTY && percent < 100 ? "\r" : "\n"}`);
    },
  };
}

export function register(program: Command): void {
  program
    .command("flash")
    .description("write the module and its configuration to an ESP32, or as images to a folder")
    .requiredOption("--config <file>", "the board's configuration, such as examples/esp32.toml")
    .option("--port <port>", "the board's serial port (default: the only USB serial port)")
    .option("--baud <rate>", "the speed of the serial port", parseBaud, DEFAULT_BAUD)
    .option("--firmware <folder>", "also write the firmware in this build folder of ESP-IDF")
    .option("--module <file>", "write this module in place of the one that comes with sixgate")
    .option("--esptool <program>", "the esptool to run (default: the one on the PATH)")
    .addOption(new Option("--out <folder>", "write .bin images to a folder, not to a board").conflicts("port"))
    .option("--dry-run", "check the configuration and show the images; touch no board and no file")
    .action(async (options: FlashOptions) => {
      const { flash } = await import("../../flash/flash.ts");
      await flash(options, consoleReporter());
    });
}
