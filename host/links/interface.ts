import { randomBytes } from "node:crypto";
import { tolerating } from "../daemon/error-code.ts";
import { addLinkLocal, deviceIndexOf, type FoundAddress, listAddresses, removeLinkLocal } from "../linux/addresses.ts";
import { claim } from "../linux/claim.ts";
import type { Descriptor } from "../linux/descriptor.ts";
import { changeDevice, type Device, decodeDevice, findDevice } from "../linux/devices.ts";
import { ANY_SOURCE, Groups, NO_SOURCE, type SourceFilter } from "../linux/groups.ts";
import { LinkLocalAlias } from "../linux/link-local-alias.ts";
import { Announcements, Family, type Message, subscribe } from "../linux/netlink.ts";
import { PacketSockets } from "../linux/packet-sockets.ts";
import type { System } from "../linux/system.ts";
import { isLinkLocal } from "../net/address.ts";
import { linkLocalOf, MAC_LENGTH, readMac } from "../net/mac.ts";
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
  #claim: Descriptor | undefined;
  #sockets: PacketSockets | undefined;
  #device: Device | undefined;
  #isUp = false;
  /** The address that the link speaks from, once the kernel has it. */
  #linkLocal: string | undefined;
  #alias: LinkLocalAlias | undefined;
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

  /** Fails if another daemon manages the interface. `close` gives it up. */
  claim(): void {
    this.#claim ??= claim(this.name);
    if (!this.#claim) throw new Error(`another sixgate manages ${this.name}; stop it first`);
  }

  open(listener: LinkListener): void {
    this.#listener = listener;
    this.#announcements = subscribe(Announcements.Links | Announcements.Addresses, (message) => this.#hear(message));
    this.#refresh(listener);
  }

  send(packet: Uint8Array): void {
    if (!this.#sockets?.send(this.#alias?.toWire(packet) ?? packet, this.mac)) this.#listener?.drop("send-failed");
  }

  setMac(mac: string): void {
    const device = this.#device;
    if (!device) return;
    if (!device.mac) {
      if (this.#linkLocal) this.#alias = new LinkLocalAlias(linkLocalOf(mac), this.#linkLocal);
      return;
    }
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
      if (this.#device) this.#detach();
      if (found) this.#attach(found, listener);
    } else this.#device = found;
    const linkLocal = this.#device?.hasCarrier ? this.#prepareLinkLocal(this.#device) : undefined;
    if (!this.mac && linkLocal !== this.#linkLocal) this.#report(false);
    this.#linkLocal = linkLocal;
    this.#report(linkLocal !== undefined);
  }

  #attach(device: Device, listener: LinkListener): void {
    this.claim();
    for (const [key, value] of Object.entries(this.options.settings))
      this.system.settings.set(`conf/${this.name}/${key}`, value);
    if (!device.isEnabled) changeDevice(this.system.netlink, device.index, { isEnabled: true });
    this.#sockets = new PacketSockets(device, this.options.ports, {
      packet: (packet) => listener.packet(this.#alias?.toCore(packet) ?? packet),
      drop: (reason) => listener.drop(reason),
    });
    this.#device = device;
    for (const groups of [this.#groups, this.#proxiedGroups]) groups.moveTo(device.index);
  }

  #detach(): void {
    this.#sockets?.close();
    for (const groups of [this.#groups, this.#proxiedGroups]) groups.moveTo(undefined);
    this.#claim?.close();
    this.#claim = undefined;
    this.#alias = undefined;
    this.#sockets = undefined;
    this.#device = undefined;
  }

  /** The core speaks from the address that follows from the MAC. Answers reach it only once the kernel has that too. */
  #prepareLinkLocal({ index, mac }: Device): string | undefined {
    const { netlink } = this.system;
    const addresses = listAddresses(netlink, index);
    const wanted = mac ? linkLocalOf(mac) : this.#linkLocalWithoutMac(addresses);
    const found = addresses.find(({ address }) => address === wanted);
    if (!found) {
      tolerating(["EEXIST"], () => addLinkLocal(netlink, index, wanted, true));
      this.#addedLinkLocal = wanted;
    }
    if (found?.isDuplicate && !this.#reportedDuplicate) {
      this.system.warn(`another machine on ${this.name} uses ${wanted}; give one of them another MAC`);
    }
    this.#reportedDuplicate = found?.isDuplicate === true;
    return found && !found.isTentative ? wanted : undefined;
  }

  /** The one that PPP, a modem's manager or the kernel gave the interface, and until there is one, a random one. */
  #linkLocalWithoutMac(addresses: readonly FoundAddress[]): string {
    const given = addresses.find(({ address }) => isLinkLocal(address) && address !== this.#addedLinkLocal);
    return given?.address ?? this.#addedLinkLocal ?? linkLocalOf(readMac(randomBytes(MAC_LENGTH)));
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
