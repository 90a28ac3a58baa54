import { readdirSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../errors.ts";

/** USB serial ports on Linux and macOS. Built-in ones are left out: probing resets whatever hangs on a port. */
const USB_SERIAL = /^(ttyUSB\d+|ttyACM\d+|cu\.(usb|wchusb|SLAB_USB).*)$/;

/** The one USB serial port. On Windows, where ports cannot be listed, it is undefined and esptool searches. */
export function findPort(devices = "/dev"): string | undefined {
  if (process.platform === "win32") return undefined;
  const ports = readdirSync(devices)
    .filter((name) => USB_SERIAL.test(name))
    .map((name) => join(devices, name));
  if (ports.length === 0) {
    throw new Error(
      "no board found on any USB serial port; plug one in with a data cable, or name its port with --port",
    );
  }
  if (ports.length > 1) throw new UsageError(`there may be a board on ${ports.join(" or ")}; choose one with --port`);
  return ports[0];
}
