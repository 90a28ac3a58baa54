import { join } from "node:path";
import { hasCode, tolerating } from "../daemon/error-code.ts";
import type { Warn } from "../daemon/json-file.ts";
import { messageOf } from "../errors.ts";
import { linkLocalOf } from "../net/mac.ts";
import { addLinkLocal, removeLinkLocal } from "./addresses.ts";
import { changeDevice, type Device, findDevice } from "./devices.ts";
import { Journal } from "./journal.ts";
import { Netlink } from "./netlink.ts";
import { Settings } from "./settings.ts";

/** The network stack that the daemon runs on, with a memory of how it was found. */
export class System {
  readonly netlink = new Netlink();
  readonly settings: Settings;
  readonly #journal: Journal;

  /** First puts back whatever a killed run left changed. */
  constructor(
    stateDirectory: string,
    readonly warn: Warn,
  ) {
    this.#journal = new Journal(join(stateDirectory, "changes.json"), warn);
    this.settings = new Settings(this.#journal);
    this.#putBack();
  }

  /** Runs a change that the gateway can live without, and reports its failure as "cannot <what>". */
  attempt(what: string, change: () => void): boolean {
    try {
      change();
      return true;
    } catch (error) {
      this.warn(`cannot ${what}: ${messageOf(error)}`);
      return false;
    }
  }

  /** Changes an interface's MAC, and the link-local address that goes with it. */
  changeMac(device: Device, mac: string): void {
    const { netlink } = this;
    const { index, mac: old } = device;
    if (old === undefined || old === mac) return;
    this.#journal.note("macs", device.name, old);
    try {
      changeDevice(netlink, index, { mac });
    } catch (error) {
      if (!hasCode(error, "EBUSY")) throw error;
      // Many drivers take a new MAC only while the interface is down.
      changeDevice(netlink, index, { isEnabled: false });
      try {
        changeDevice(netlink, index, { mac });
      } finally {
        changeDevice(netlink, index, { isEnabled: true });
      }
    }
    // The core sends from the new address at once, so it cannot wait for duplicate detection.
    tolerating(["EEXIST", "EACCES"], () => addLinkLocal(netlink, index, linkLocalOf(mac), false));
    tolerating(["EADDRNOTAVAIL", "ENXIO"], () => removeLinkLocal(netlink, index, linkLocalOf(old)));
  }

  close(): void {
    this.#putBack();
    this.netlink.close();
  }

  #putBack(): void {
    for (const [name, mac] of Object.entries(this.#journal.originals.macs)) {
      const device = findDevice(this.netlink, name);
      if (device) this.attempt(`give ${name} its MAC ${mac} back`, () => this.changeMac(device, mac));
    }
    if (this.attempt("put the kernel's settings back", () => this.settings.putBack())) this.#journal.clear();
  }
}
