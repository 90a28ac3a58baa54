import { hasCode } from "../daemon/error-code.ts";
import type { Warn } from "../daemon/json-file.ts";
import { messageOf } from "../errors.ts";
import type { Kernel } from "./kernel.ts";
import { identify, type KernelObject } from "./objects.ts";

/** Lifetimes come in whole seconds, so one deadline reads a little differently each time. */
const ROUNDING_MS = 1000;

function deadlines(object: KernelObject): number[] {
  if (object.type === "address") return [object.validUntil, object.preferredUntil];
  return object.type === "route" ? [object.validUntil] : [];
}

function hasMoved(old: KernelObject, wanted: KernelObject): boolean {
  const before = deadlines(old);
  return deadlines(wanted).some((deadline, at) => Math.abs(deadline - (before[at] ?? 0)) > ROUNDING_MS);
}

function describe(object: KernelObject): string {
  if (object.type === "rule") return `the routing rule ${object.priority}`;
  if (object.type !== "route") return `the ${object.type} ${object.address}`;
  return `the route to ${object.address}/${object.length}${object.nextHop ? ` via ${object.nextHop}` : ""}`;
}

/** Brings the kernel from what was installed to what is wanted, with the fewest changes. */
export class Installer {
  #installed = new Map<string, KernelObject>();
  /** Tried again at each change, but reported once. */
  #refused = new Set<string>();

  constructor(
    private readonly kernel: Pick<Kernel, "add" | "remove">,
    private readonly warn: Warn,
  ) {}

  /** With `again`, installs everything anew: the kernel drops what an interface had when that is disabled. */
  apply(objects: readonly KernelObject[], now: number, again = false): void {
    const wanted = new Map(objects.map((object) => [identify(object), object]));
    const old = this.#installed;
    const refusedBefore = this.#refused;
    const obsolete = [...old].flatMap(([key, object]) => (wanted.has(key) ? [] : [object]));
    this.#installed = new Map();
    this.#refused = new Set();
    // A new route comes before the old one goes, so that no packet finds none. What the kernel takes for one and the
    // same object has to go first.
    const replaced = new Set(objects.map(kernelIdentity));
    const clashing = obsolete.filter((object) => replaced.has(kernelIdentity(object)));
    for (const object of clashing) this.#remove(object);
    const gone = new Set(clashing.map(kernelIdentity));
    for (const [key, object] of wanted) {
      const known = gone.has(kernelIdentity(object)) ? undefined : old.get(key);
      if (known) this.#installed.set(key, known);
      if (known && !again && !hasMoved(known, object)) continue;
      try {
        this.kernel.add(object, now);
        this.#installed.set(key, object);
      } catch (error) {
        // The news that the interface went down is on its way, and all is installed again when it is back.
        if (hasCode(error, "ENODEV", "ENETDOWN")) continue;
        this.#refused.add(key);
        if (!refusedBefore.has(key)) this.warn(`the kernel refused ${describe(object)}: ${messageOf(error)}`);
      }
    }
    for (const object of obsolete) if (!clashing.includes(object)) this.#remove(object);
  }

  #remove(object: KernelObject): void {
    try {
      this.kernel.remove(object);
    } catch (error) {
      this.warn(`cannot remove ${describe(object)}: ${messageOf(error)}`);
    }
  }
}

function kernelIdentity(object: KernelObject): string {
  if (object.type === "route") return identify({ ...object, validUntil: 0, source: undefined });
  return object.type === "rule" ? identify(object) : `${object.type} ${object.address}%${object.device}`;
}
