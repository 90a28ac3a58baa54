import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { tolerating } from "../daemon/error-code.ts";
import { messageOf } from "../errors.ts";
import type { Journal } from "./journal.ts";

const ROOT = "/proc/sys/net/ipv6/conf";

function read(name: string): string {
  return readFileSync(`${ROOT}/${name}`, "utf8").trim();
}

/** The kernel's IPv6 settings, by names such as `eth0/accept_ra`. */
export class Settings {
  constructor(private readonly journal: Journal) {}

  set(name: string, value: number): void {
    try {
      const original = read(name);
      if (original === String(value)) return;
      this.journal.note("settings", name, original);
      writeFileSync(`${ROOT}/${name}`, String(value));
    } catch (error) {
      throw new Error(`cannot set ${ROOT}/${name} to ${value}: ${messageOf(error).replace(/^\w+: |,.*/g, "")}`);
    }
  }

  enableForwarding(): void {
    if (read("all/forwarding") !== "0") return;
    // Writing `all` overwrites the setting of every interface, so theirs are put back after it.
    const routers = readdirSync(ROOT).filter((device) => read(`${device}/forwarding`) !== "0");
    for (const device of routers) this.journal.note("settings", `${device}/forwarding`, read(`${device}/forwarding`));
    this.set("all/forwarding", 1);
  }

  putBack(name: string): void {
    const original = this.journal.originals.settings[name];
    // The interface may be gone, or have a smaller MTU by now.
    if (original !== undefined) tolerating(["ENOENT", "EINVAL"], () => writeFileSync(`${ROOT}/${name}`, original));
  }

  putAllBack(): void {
    for (const name of Object.keys(this.journal.originals.settings).reverse()) this.putBack(name);
  }
}
