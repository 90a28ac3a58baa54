import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { tolerating } from "../daemon/error-code.ts";
import { fileErrorOf } from "../errors.ts";
import type { Journal } from "./journal.ts";

const ROOT = "/proc/sys/net/ipv6";

function read(name: string): string {
  return readFileSync(`${ROOT}/${name}`, "utf8").trim();
}

/** The kernel's IPv6 settings, by names such as `conf/eth0/accept_ra`. */
export class Settings {
  constructor(private readonly journal: Journal) {}

  set(name: string, value: number): void {
    try {
      const original = read(name);
      if (original === String(value)) return;
      this.journal.note("settings", name, original);
      writeFileSync(`${ROOT}/${name}`, String(value));
    } catch (error) {
      throw new Error(`cannot write ${value} to ${fileErrorOf(`${ROOT}/${name}`, error)}`);
    }
  }

  enableForwarding(): void {
    if (read("conf/all/forwarding") !== "0") return;
    // Writing `all` overwrites the setting of every interface, so theirs are put back after it.
    for (const name of readdirSync(`${ROOT}/conf`).map((device) => `conf/${device}/forwarding`)) {
      if (read(name) !== "0") this.journal.note("settings", name, read(name));
    }
    this.set("conf/all/forwarding", 1);
  }

  putBack(): void {
    for (const [name, original] of Object.entries(this.journal.originals.settings).reverse()) {
      // The interface may be gone, or have a smaller MTU by now.
      tolerating(["ENOENT", "EINVAL"], () => writeFileSync(`${ROOT}/${name}`, original));
    }
  }
}
