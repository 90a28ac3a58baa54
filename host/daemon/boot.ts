import { readFileSync } from "node:fs";
import { tolerating } from "./error-code.ts";

/** Differs after every start of the machine. Undefined where the system does not say. */
export function bootId(): string | undefined {
  return tolerating(["ENOENT", "EACCES"], () => readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim());
}
