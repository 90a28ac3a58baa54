import { tolerating } from "../daemon/error-code.ts";
import { addLinkLocal, deviceIndexOf, listAddresses, removeLinkLocal } from "../linux/addresses.ts";
import type { Descriptor } from "../linux/descriptor.ts";
import { changeDevice, type Device, decodeDevice, findDevice } from "../linux/devices.ts";
import { ANY_SOURCE, Groups, NO_SOURCE, type SourceFilter } from "../linux/groups.ts";
import { Announcements, Family, type Message, subscribe } from "../linux/netlink.ts";
import { PacketSockets } from "../linux/packet-sockets.ts";
import type { System } from "../linux/system.ts";
import { isLinkLocal } from "../net/address.ts";
import { linkLocalOf } from "../net/mac.ts";
import type { Link, LinkListener } from "./link.ts";

export interface InterfaceOptions {
  /** UDP ports on which the core listens here. */
  readonly ports: readonly number[];
  /** The interface's IPv6 settings while it is managed, such as `accept_ra`. */
  readonly settings: Readonly<Record<string, number>>;
}

/** A Linux interface, followed by its name: it may go down, vanish and come back. */
export class InterfaceLink implements Link {
  readonly #groups = new Groups();
  readonly #proxiedGroups = new Groups();
  #listener: LinkListener | undefined;
  #announcements: Descriptor | undefined;
  #sockets: PacketSockets | undefined;
  #device: Device | undefined;
  #isUp = false;
  #addedLinkLocal: string | undefined;
  #reportedDuplicate = false;

  constructor(
    readonly name: string,
    private readonly system: System,
    private readonly options: InterfaceOptions,
  ) {}

  get mac(): string | undefined {
    return this.#device?.mac;
  }

  /** Undefined while there is no interface of this name. */
  get device(): Device | undefined {
    return this.#device;
  }

  open(listener: LinkListener): void {
    this.#listener = listener;
    this.#announcements = subscribe(Announcements.Links | Announcements.Addresses, (message) => this.#hear(message));
    this.#refresh(listener);
  }

  send(packet: Uint8Array): void {
    if (!this.mac || !this.#sockets?.send(packet, this.mac)) this.#listener?.drop("send-failed");
  }

  setMac(mac: string): void {
    const device = this.#device;
    if (!device) return;
    this.system.attempt(`give ${this.name} the MAC ${mac}`, () => {
      this.system.changeMac(device, mac);
      this.#device = { ...device, mac };
    });
  }

  join(group: string): void {
    this.system.attempt(`join ${group} on ${this.name}`, () => this.#groups.set(group, ANY_SOURCE));
  }

  leave(group: string): void {
    this.#groups.set(group, NO_SOURCE);
  }

  /** Listens to a group for others, apart from `join` and `leave`. */
  filter(group: string, filter: SourceFilter): void {
    this.system.attempt(`join ${group} on ${this.name}`, () => this.#proxiedGroups.set(group, filter));
  }

  close(): void {
    this.#announcements?.close();
    this.#removeOwnLinkLocal();
    this.#detach();
    this.#listener = undefined;
  }

  #hear(message: Message | undefined): void {
    const listener = this.#listener;
    const news = message?.type === Family.Link ? decodeDevice(message.body) : undefined;
    const isOurs = !message || deviceIndexOf(message.body) === this.#device?.index || news?.name === this.name;
    if (!listener || !isOurs) return;
    // Carrier may be back by now, but on another network.
    if (news && !news.hasCarrier) this.#report(false);
    this.system.attempt(`follow ${this.name}`, () => this.#refresh(listener));
  }

  #refresh(listener: LinkListener): void {
    const found = findDevice(this.system.netlink, this.name);
    if (found?.index !== this.#device?.index || found?.mac !== this.mac) this.#report(false);
    if (found?.index !== this.#device?.index) {
      this.#detach();
      if (found?.mac) this.#attach(found, listener);
    } else this.#device = found;
    this.#report(this.#device?.hasCarrier === true && this.#prepareLinkLocal(this.#device));
  }

  #attach(device: Device, listener: LinkListener): void {
    for (const [key, value] of Object.entries(this.options.settings))
      this.system.settings.set(`conf/${this.name}/${key}`, value);
    if (!device.isEnabled) changeDevice(this.system.netlink, device.index, { isEnabled: true });
    this.#sockets = new PacketSockets(device, this.options.ports, listener);
    this.#device = device;
    for (const groups of [this.#groups, this.#proxiedGroups]) groups.moveTo(device.index);
  }

  #detach(): void {
    this.#sockets?.close();
    for (const groups of [this.#groups, this.#proxiedGroups]) groups.moveTo(undefined);
    this.#sockets = undefined;
    this.#device = undefined;
  }

  /** The core speaks from the address that follows from the MAC. Answers reach it only once the kernel has that too. */
  #prepareLinkLocal({ index, mac = "" }: Device): boolean {
    const { netlink } = this.system;
    const wanted = linkLocalOf(mac);
    const found = listAddresses(netlink, index).find(({ address }) => address === wanted);
    if (!found) {
      tolerating(["EEXIST"], () => addLinkLocal(netlink, index, wanted, true));
      this.#addedLinkLocal = wanted;
    }
    if (found?.isDuplicate && !this.#reportedDuplicate) {
      this.system.warn(`another machine on ${this.name} uses ${wanted}; give one of them another MAC`);
    }
    this.#reportedDuplicate = found?.isDuplicate === true;
    return found !== undefined && !found.isTentative;
  }

  #removeOwnLinkLocal(): void {
    const { netlink } = this.system;
    const [added, index] = [this.#addedLinkLocal, this.#device?.index];
    if (added === undefined || index === undefined) return;
    const hasOther = listAddresses(netlink, index).some(({ address }) => address !== added && isLinkLocal(address));
    if (hasOther) tolerating(["EADDRNOTAVAIL"], () => removeLinkLocal(netlink, index, added));
  }

  #report(isUp: boolean): void {
    if (isUp === this.#isUp) return;
    this.#isUp = isUp;
    this.#listener?.carrier(isUp);
  }
}
