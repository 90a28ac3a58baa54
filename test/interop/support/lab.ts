import { chmodSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { Namespace } from "./namespace.ts";

/** One end of a cable: a namespace, the name of the new interface in it, and its MAC if that matters. */
export type Port = [namespace: Namespace, device: string, mac?: string];

/** A test network. It touches nothing outside its namespaces and its folder, and `close` removes both. */
export class Lab {
  readonly directory: string;
  readonly #namespaces: Namespace[] = [];
  #bridges = 0;

  constructor() {
    if (process.getuid?.() !== 0) throw new Error("making network namespaces needs root; run this with sudo");
    this.directory = mkdtempSync(join(tmpdir(), "sixgate-"));
    // Some peers drop their privileges before they read their files.
    chmodSync(this.directory, 0o755);
  }

  /** The kernel's duplicate address detection is off unless asked for, since it delays every peer by seconds. */
  namespace(name: string, { dad = false } = {}): Namespace {
    const namespace = new Namespace(`${basename(this.directory)}-${name}`, join(this.directory, name));
    this.#namespaces.push(namespace);
    namespace.ip("link set lo up");
    if (!dad) namespace.sysctl("net.ipv6.conf.default.accept_dad", 0);
    return namespace;
  }

  /** Joins two namespaces by a veth pair, and brings both ends up. */
  connect(one: Port, other: Port): void {
    const end = ([namespace, device, mac]: Port) =>
      `name ${device} netns ${namespace.name}${mac ? ` address ${mac}` : ""}`;
    one[0].ip(`link add ${end(one)} type veth peer ${end(other)}`);
    for (const [namespace, device] of [one, other]) namespace.ip(`link set ${device} up`);
  }

  /** Joins any number of ports by a silent switch. Returns its namespace, with `br0` and `port0`, `port1`, ... */
  bridge(...ports: Port[]): Namespace {
    const hub = this.namespace(`bridge${this.#bridges++}`);
    hub.sysctl("net.ipv6.conf.default.disable_ipv6", 1);
    hub.ip("link add br0 up type bridge mcast_snooping 0 forward_delay 0");
    ports.forEach((port, index) => {
      this.connect([hub, `port${index}`], port);
      hub.ip(`link set port${index} master br0`);
    });
    return hub;
  }

  /** What every process printed last. */
  get summary(): string {
    return this.#namespaces.flatMap(({ processes }) => processes.map(({ summary }) => summary)).join("\n");
  }

  async close(): Promise<void> {
    await Promise.all(this.#namespaces.splice(0).map((namespace) => namespace.close()));
    rmSync(this.directory, { recursive: true, force: true });
  }
}
