import { relaysFor } from "../config/dhcp.ts";
import type { LinkRole } from "../config/links.ts";
import type { Config, LinkSettings } from "../config/schema.ts";
import type { Clock, Timer } from "../core/clock.ts";
import type { Warn } from "../daemon/json-file.ts";
import { messageOf } from "../errors.ts";
import type { GatewayEvent } from "../gateway/events.ts";
import type { Gateway } from "../gateway/gateway.ts";
import type { LinkParameters } from "../generated/boundary.ts";
import { InterfaceLink, type InterfaceOptions } from "../links/interface.ts";
import { TunDevice } from "../links/tun.ts";
import { claim } from "../linux/claim.ts";
import type { Descriptor } from "../linux/descriptor.ts";
import { findDevice } from "../linux/devices.ts";
import { Handover } from "../linux/handover.ts";
import { Installer } from "../linux/installer.ts";
import { Kernel, watchLosses } from "../linux/kernel.ts";
import { applyLinkParameters } from "../linux/link-parameters.ts";
import type { KernelObject } from "../linux/objects.ts";
import { plan, planDhcpBarrier } from "../linux/plan.ts";
import { canExpress } from "../linux/route-plan.ts";
import { type Router, RouterWatch } from "../linux/router-watch.ts";
import { System } from "../linux/system.ts";
import { CLIENT_PORT, SERVER_PORT } from "../wire/codes.ts";

const DEFAULT_TUN = "mpl0";
/** The claim on it stands for the routes and rules that belong to no interface. */
const LOOPBACK = "lo";
/** Long enough for a flush to end, and it bounds a fight with a program that keeps removing things. */
const REPAIR_DELAY_MS = 1000;

export interface RouterEvent {
  readonly event: "router";
  readonly link: string;
  readonly address: string;
  readonly reachable: boolean;
}

export interface LinuxHostOptions {
  readonly config: Config;
  /** The links of the configuration that are interfaces. */
  readonly interfaces: readonly LinkSettings[];
  readonly stateDirectory: string;
  readonly clock: Clock;
  readonly warn: Warn;
  readonly report: (event: RouterEvent) => void;
}

function interfaceOptions(config: Config, link: LinkSettings): InterfaceOptions {
  // The core takes the advertisements. With ndisc_notify the kernel tells the neighbours of a new MAC.
  const settings = { disable_ipv6: 0, accept_ra: 0, ndisc_notify: 1 };
  const relays = link.role === "lan" ? relaysFor(config, link) : config.link.some((other) => relaysFor(config, other));
  return {
    // Toward the provider the gateway is a host (RFC 7084 W-1). This setting does not stop it from forwarding.
    settings: link.role === "uplink" ? { ...settings, forwarding: 0 } : settings,
    ports: [...(link.role === "lan" ? [] : [CLIENT_PORT]), ...(relays ? [SERVER_PORT] : [])],
  };
}

/** Gives a Gateway its interfaces, and keeps the kernel in step with it. */
export class LinuxHost {
  readonly links: ReadonlyMap<string, InterfaceLink>;
  readonly #system: System;
  readonly #kernel: Kernel;
  readonly #installer: Installer;
  readonly #parameters = new Map<string, LinkParameters>();
  readonly #handover: Handover;
  readonly #descriptors: Descriptor[] = [];
  #repair: Timer | undefined;
  #barrier: KernelObject[] = [];
  #routers: RouterWatch | undefined;
  #tun: TunDevice | undefined;

  constructor(private readonly options: LinuxHostOptions) {
    const system = new System(options.stateDirectory, options.warn);
    this.#system = system;
    this.#kernel = new Kernel(system.netlink);
    this.#installer = new Installer(this.#kernel, options.warn);
    this.#handover = new Handover(system, options.clock);
    this.links = new Map(
      options.interfaces.map((link) => [
        link.name,
        new InterfaceLink(link.name, system, interfaceOptions(options.config, link)),
      ]),
    );
  }

  get tunName(): string | undefined {
    return this.#tun?.name;
  }

  /** Call it before the gateway starts. */
  attach(gateway: Gateway): void {
    const { config, interfaces, clock, report } = this.options;
    const { netlink, settings } = this.#system;
    const hasRole = (wanted: LinkRole): boolean => interfaces.some(({ role }) => role === wanted);
    for (const link of this.links.values()) link.claim();
    this.#openTun(gateway);
    const devices = interfaces.flatMap(({ name }) => findDevice(netlink, name)?.index ?? []);
    this.#kernel.sweep(devices, (hasRole("uplink") || hasRole("lan")) && this.#claimRouting());
    if (config.linux.forwarding ?? hasRole("lan")) settings.enableForwarding();
    this.#barrier = planDhcpBarrier(interfaces, config.border.dhcp_peers);
    this.#routers = new RouterWatch(netlink, clock, ({ device, address }, reachable) => {
      this.#install(gateway);
      const link = [...this.links.values()].find((candidate) => candidate.device?.index === device);
      report({ event: "router", link: link?.name ?? "", address, reachable });
    });
    this.#descriptors.push(watchLosses(() => this.#repairSoon(gateway)));
    gateway.on("event", (event) => this.#follow(gateway, event));
  }

  /** Takes out what was installed and puts back what was changed. */
  close(): void {
    this.#repair?.cancel();
    this.#routers?.close();
    this.#installer.apply([], this.options.clock.now());
    this.#tun?.close();
    this.#system.close();
    this.#handover.close();
    for (const held of [...this.links.values(), ...this.#descriptors]) held.close();
  }

  /** Returns whether no other daemon has an uplink or a LAN here. */
  #claimRouting(): boolean {
    const held = claim(LOOPBACK);
    if (held) this.#descriptors.push(held);
    else this.options.warn("another sixgate has an uplink or a LAN here; for failover, give all links to one of them");
    return held !== undefined;
  }

  #repairSoon(gateway: Gateway): void {
    const { clock } = this.options;
    this.#repair ??= clock.at(clock.now() + REPAIR_DELAY_MS, () => {
      this.#repair = undefined;
      this.#install(gateway, true);
    });
  }

  #openTun(gateway: Gateway): void {
    const { config, interfaces, warn } = this.options;
    const { tun = DEFAULT_TUN } = config.linux;
    if (tun === false || !config.link.some(({ role }) => role === "mesh")) return;
    try {
      this.#tun = new TunDevice(tun, this.#system, (packet) => gateway.seed(packet));
    } catch (error) {
      // Several nodes on UDP radios may share a machine. Each still forwards, and prints what it gets.
      if (interfaces.length > 0 || config.linux.tun) throw error;
      warn(messageOf(error));
    }
  }

  #follow(gateway: Gateway, event: GatewayEvent): void {
    switch (event.event) {
      case "deliver":
        if (this.#tun?.deliver(event.packet) === false) gateway.reportDrop("deliver-failed");
        break;
      case "filter":
        this.links.get(event.link)?.filter(event.group, event);
        break;
      case "link-parameters":
        this.#parameters.set(event.link, event);
        this.#applyParameters(event.link);
        this.#handover.hearRouter(this.links.get(event.link)?.device);
        break;
      case "carrier":
      case "mac":
        this.#applyParameters(event.link);
        this.#install(gateway, true);
        break;
      case "route":
        if (event.action === "set" && !canExpress(event)) {
          this.options.warn(
            `Linux cannot route by TOS ${event.tos}, which has ECN bits set; the route to ${event.prefix} is left out`,
          );
        }
        this.#install(gateway);
        break;
      case "address":
      case "prefix":
      case "domain":
        this.#install(gateway);
    }
  }

  #applyParameters(link: string): void {
    const [device, parameters] = [this.links.get(link)?.device, this.#parameters.get(link)];
    if (device?.hasCarrier && parameters) applyLinkParameters(this.#system, device, parameters);
  }

  #install(gateway: Gateway, again = false): void {
    const status = gateway.status();
    const now = this.options.clock.now();
    const devices = new Map(
      [...this.links].flatMap(([name, { device }]) => (device ? [[name, device.index] as const] : [])),
    );
    this.#routers?.watch(
      status.routes.flatMap(({ link, via }) => (via ? [{ device: devices.get(link) ?? 0, address: via }] : [])),
    );
    const isSilent = (router: Router): boolean => this.#routers?.isSilent(router) === true;
    const hasMacs = (link: string): boolean => this.links.get(link)?.mac !== undefined;
    const routes = status.routes.map((route) => (hasMacs(route.link) ? route : { ...route, mac: undefined }));
    const planned = plan({ ...status, routes }, { now, devices, tun: this.#tun?.index, isSilent });
    this.#installer.apply([...this.#barrier, ...planned], now, again);
  }
}
