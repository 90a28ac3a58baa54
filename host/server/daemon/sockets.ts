import { createSocket, type Socket, type SocketOptions } from "node:dgram";
import { once } from "node:events";
import { networkInterfaces } from "node:os";
import { hasCode } from "../../daemon/error-code.ts";
import { messageOf } from "../../errors.ts";
import { isLinkLocal, isMulticast, parseAddress } from "../../net/address.ts";
import { ALL_RELAYS_AND_SERVERS, ALL_SERVERS, SERVER_PORT } from "../../wire/index.ts";
import type { OwnAddress } from "../options.ts";
import type { Peer } from "../types.ts";

const RESCAN_MS = 1000;
/** Some thousand messages, for the moments when the process does not run. Linux grants at most net.core.rmem_max. */
const RECEIVE_BUFFER_BYTES = 1 << 22;

/** One address to listen at. Node does not say where a datagram was sent to, so each address gets a socket. */
interface Binding {
  /** Empty for All_DHCP_Servers, which one socket hears on every interface. */
  readonly interface: string;
  readonly address: string;
  /** The interfaces on which to join the address, if it is a group. */
  readonly members: readonly string[];
  /** Differs when an interface has been made anew, which ends its memberships. */
  readonly incarnation: string;
}

/** The part of a server that touches the network. */
export interface Transport {
  /** Follows these interfaces from now on. Throws if the port cannot be had on one of them. */
  listen(interfaces: readonly string[]): Promise<void>;
  send(payload: Uint8Array, peer: Peer): void;
  /** A hint: while false, Solicits are best dropped before they are received. */
  admitSolicits(isAdmitted: boolean): void;
  ownAddress(interfaceName: string): OwnAddress | undefined;
  close(): void;
}

export interface TransportListener {
  receive(payload: Uint8Array, peer: Peer): void;
  warn(message: string): void;
}

/** Every address here is a literal. Node would ask the resolver about one whose interface has an unusual name. */
const lookup: SocketOptions["lookup"] = (address, _, done) => process.nextTick(done, null, address, 6);

function keyOf(interfaceName: string, address: string): string {
  return `${address}%${interfaceName}`;
}

function scoped(address: string, interfaceName: string): string {
  return interfaceName && (isLinkLocal(address) || address === ALL_RELAYS_AND_SERVERS)
    ? keyOf(interfaceName, address)
    : address;
}

function explain(error: unknown, { address, interface: name }: Binding): string {
  const start = `cannot listen on UDP port ${SERVER_PORT} at ${scoped(address, name)}`;
  if (hasCode(error, "EACCES")) return `${start}: no permission; run with sudo, or grant CAP_NET_BIND_SERVICE`;
  if (hasCode(error, "EADDRINUSE")) return `${start}: another DHCPv6 server or relay has it; stop that one`;
  return `${start}: ${messageOf(error)}`;
}

/** UDP port 547 on some interfaces and on no others, through their going down, changing address and coming back. */
export class ServerSockets implements Transport {
  readonly #listener: TransportListener;
  readonly #sharesPort: boolean;
  readonly #open = new Map<string, { socket: Socket; incarnation: string }>();
  readonly #own = new Map<string, OwnAddress>();
  #complaints = new Set<string>();
  #interfaces: readonly string[] = [];
  #scanning: Promise<unknown> = Promise.resolve();
  #filtering: Promise<void> = Promise.resolve();
  #hasFilterFailed = false;
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  /** `sharesPort` is for a gateway, which holds the port itself. */
  constructor(listener: TransportListener, sharesPort = false) {
    this.#listener = listener;
    this.#sharesPort = sharesPort;
  }

  async listen(interfaces: readonly string[]): Promise<void> {
    const before = this.#interfaces;
    this.#interfaces = interfaces;
    const failure = (await this.#scanInTurn()).find(({ isFatal }) => isFatal);
    if (failure) {
      this.#interfaces = before;
      throw new Error(failure.message);
    }
    this.#timer ??= setInterval(() => void this.#rescan(), RESCAN_MS);
  }

  /** A datagram that cannot be sent is as one that is lost: the client asks again. */
  send(payload: Uint8Array, peer: Peer): void {
    const socketAt = (name: string, address: string) => this.#open.get(keyOf(name, address))?.socket;
    const socket =
      socketAt(peer.interface, peer.localAddress) ??
      socketAt("", peer.localAddress) ??
      socketAt(peer.interface, ALL_RELAYS_AND_SERVERS);
    // On Linux a socket at this group is tied to its interface, and naming that again costs three system calls.
    const isTied = process.platform === "linux" && peer.localAddress === ALL_RELAYS_AND_SERVERS;
    if (peer.port > 0) socket?.send(payload, peer.port, isTied ? peer.address : scoped(peer.address, peer.interface));
  }

  admitSolicits(isAdmitted: boolean): void {
    if (process.platform !== "linux") return;
    this.#filtering = this.#filtering
      .then(() => import("./solicit-filter.ts"))
      .then(({ admitSolicits }) => {
        for (const { socket } of this.#open.values()) admitSolicits(socket, isAdmitted);
      })
      .catch((error) => {
        if (!this.#hasFilterFailed) this.#listener.warn(`cannot filter Solicits under overload: ${messageOf(error)}`);
        this.#hasFilterFailed = true;
      });
  }

  ownAddress(interfaceName: string): OwnAddress | undefined {
    return this.#own.get(interfaceName);
  }

  close(): void {
    this.#isClosed = true;
    clearInterval(this.#timer);
    for (const { socket } of this.#open.values()) socket.close();
    this.#open.clear();
  }

  async #rescan(): Promise<void> {
    const messages = await this.#scanInTurn().then(
      (failures) => failures.map(({ message }) => message),
      (error) => [`cannot list the interfaces: ${messageOf(error)}`],
    );
    for (const message of messages) if (!this.#complaints.has(message)) this.#listener.warn(message);
    this.#complaints = new Set(messages);
  }

  #scanInTurn(): Promise<{ message: string; isFatal: boolean }[]> {
    const scan = this.#scanning.then(() => this.#scan());
    this.#scanning = scan.catch(() => {});
    return scan;
  }

  async #scan(): Promise<{ message: string; isFatal: boolean }[]> {
    const wanted = new Map(this.#survey().map((binding) => [keyOf(binding.interface, binding.address), binding]));
    for (const [key, { socket, incarnation }] of this.#open) {
      if (wanted.get(key)?.incarnation === incarnation) continue;
      socket.close();
      this.#open.delete(key);
    }
    const failures = this.#interfaces
      .filter((name) => !this.#own.has(name))
      .map((name) => ({ message: `${name} is down or has no link-local address; waiting for it`, isFatal: false }));
    for (const [key, binding] of wanted) {
      try {
        if (!this.#open.has(key) && !this.#isClosed) await this.#bind(key, binding);
      } catch (error) {
        // An address that is still tentative, or has just gone, is tried again at the next scan.
        if (hasCode(error, "EADDRNOTAVAIL", "ENODEV")) continue;
        failures.push({ message: explain(error, binding), isFatal: binding.address === ALL_RELAYS_AND_SERVERS });
      }
    }
    return failures;
  }

  #survey(): Binding[] {
    const system = networkInterfaces();
    const bindings: Binding[] = [];
    this.#own.clear();
    for (const name of this.#interfaces) {
      const addresses = (system[name] ?? []).filter(({ family }) => family === "IPv6");
      const linkLocal = addresses.find(({ address }) => isLinkLocal(address));
      if (!linkLocal) continue;
      this.#own.set(name, { address: linkLocal.address, ...(/[^0:]/.test(linkLocal.mac) && { mac: linkLocal.mac }) });
      for (const address of [
        ALL_RELAYS_AND_SERVERS,
        ...addresses.flatMap((each) => parseAddress(each.address) ?? []),
      ]) {
        bindings.push({
          interface: name,
          address,
          members: isMulticast(address) ? [name] : [],
          incarnation: `${linkLocal.scopeid}`,
        });
      }
    }
    const incarnation = [...new Set(bindings.map((binding) => binding.incarnation))].join();
    const allServers = { interface: "", address: ALL_SERVERS, members: [...this.#own.keys()], incarnation };
    return bindings.length > 0 ? [...bindings, allServers] : [];
  }

  async #bind(key: string, binding: Binding): Promise<void> {
    const reuseAddr = this.#sharesPort || binding.address === ALL_SERVERS;
    const socket = createSocket({
      type: "udp6",
      ipv6Only: true,
      reuseAddr,
      recvBufferSize: RECEIVE_BUFFER_BYTES,
      lookup,
    });
    try {
      socket.bind(SERVER_PORT, scoped(binding.address, binding.interface));
      await once(socket, "listening");
      for (const name of binding.members) socket.addMembership(binding.address, `::%${name}`);
    } catch (error) {
      socket.close();
      throw error;
    }
    socket.on("error", (error) => this.#listener.warn(messageOf(error)));
    socket.on("message", (payload, { address: source, port }) => {
      const [address = "", zone = ""] = source.split("%");
      this.#listener.receive(payload, {
        interface: binding.interface || zone,
        address,
        port,
        localAddress: binding.address,
      });
    });
    if (this.#isClosed) socket.close();
    else this.#open.set(key, { socket, incarnation: binding.incarnation });
  }
}
