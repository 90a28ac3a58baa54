import { hasCode } from "../daemon/error-code.ts";
import { MAX_PACKET } from "../generated/boundary.ts";
import { MAC_LENGTH, macBytes } from "../net/mac.ts";
import { fillChecksum, IPV6_HEADER } from "../net/packet.ts";
import {
  AF_INET6,
  Descriptor,
  IPPROTO_IPV6,
  SOCK_DGRAM,
  SOCK_RAW,
  SOL_SOCKET,
  socketAddress,
  uint32,
} from "./descriptor.ts";
import type { Device } from "./devices.ts";
import { allMulticast, attachFilter, type Filter, NOTHING, unicastControl } from "./filters.ts";
import { DESTINATION, MULTICAST, PAYLOAD_LENGTH } from "./ipv6-header.ts";

const AF_PACKET = 17;
const SOL_PACKET = 263;
const PACKET_ADD_MEMBERSHIP = 1;
const PACKET_MR_ALLMULTI = 2;
const PACKET_VNET_HDR = 15;
const SO_REUSEADDR = 2;
const IPPROTO_RAW = 255;
const IPV6_MULTICAST_LOOP = 19;
const IPV6_V6ONLY = 26;
const ETHERNET_HEADER = 14;
const ETHERTYPE_IPV6 = [0x86, 0xdd];
/** struct virtio_net_hdr, which says of each frame whether its checksum was left for the hardware to fill in. */
const OFFLOAD_HEADER = 10;
const NEEDS_CHECKSUM = 1;
const SOURCE_MAC = OFFLOAD_HEADER + MAC_LENGTH;
const FRAMING = OFFLOAD_HEADER + ETHERNET_HEADER;
/** RFC 2464 §7. */
const MULTICAST_MAC_START = [0x33, 0x33];
const GROUP_BYTES_IN_MAC = 4;
const LARGEST_FRAME = 1 << 16;

/** Carries whole IPv6 packets between the core and one interface. */
export class PacketSockets {
  readonly #all: Descriptor[] = [];
  readonly #buffer = Buffer.alloc(OFFLOAD_HEADER + LARGEST_FRAME);
  readonly #outgoing = Buffer.alloc(FRAMING + MAX_PACKET);
  #framedMac: string | undefined;
  readonly #frames: Descriptor;
  readonly #routed: Descriptor;

  /** `ports` are held on this interface, or the kernel would answer what the core accepts with "port unreachable". */
  constructor(
    private readonly device: Device,
    ports: readonly number[],
    private readonly listener: { packet(packet: Uint8Array): void; drop(reason: string): void },
  ) {
    this.#outgoing.set(MULTICAST_MAC_START, OFFLOAD_HEADER);
    this.#outgoing.set(ETHERTYPE_IPV6, SOURCE_MAC + MAC_LENGTH);
    try {
      // Two queues, so that a flood of multicast cannot crowd out the Reply that renews the lease.
      this.#listen(unicastControl(device.index));
      this.#frames = this.#listen(allMulticast(device.index));
      this.#frames.setOption(SOL_PACKET, PACKET_ADD_MEMBERSHIP, uint32(device.index, PACKET_MR_ALLMULTI, 0, 0));
      this.#routed = this.#sendOnlySocket(SOCK_RAW, IPPROTO_RAW);
      this.#routed.setOption(IPPROTO_IPV6, IPV6_MULTICAST_LOOP, uint32(0));
      for (const port of ports) this.#hold(port);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Returns whether the kernel took the packet. It finds the next hop for unicast, and does all framing but Ethernet's. */
  send(packet: Uint8Array, ownMac: string | undefined): boolean {
    const destination = packet.subarray(DESTINATION, IPV6_HEADER);
    if (destination[0] !== MULTICAST || !ownMac) {
      return this.#routed.send(packet, socketAddress(destination, 0, this.device.index));
    }
    const frame = this.#outgoing;
    frame.set(destination.subarray(-GROUP_BYTES_IN_MAC), SOURCE_MAC - GROUP_BYTES_IN_MAC);
    if (ownMac !== this.#framedMac) frame.set(macBytes(ownMac), SOURCE_MAC);
    this.#framedMac = ownMac;
    frame.set(packet, FRAMING);
    return this.#frames.send(frame.subarray(0, FRAMING + packet.length));
  }

  close(): void {
    for (const socket of this.#all) socket.close();
  }

  #open(family: number, type: number, protocol: number, filter: Filter): Descriptor {
    const socket = Descriptor.socket(family, type, protocol);
    this.#all.push(socket);
    attachFilter(socket, filter);
    return socket;
  }

  #listen(filter: Filter): Descriptor {
    const isEthernet = this.device.mac !== undefined;
    const socket = this.#open(AF_PACKET, isEthernet ? SOCK_RAW : SOCK_DGRAM, 0, filter);
    if (isEthernet) socket.setOption(SOL_PACKET, PACKET_VNET_HDR, uint32(1));
    socket.bind(Buffer.concat([Uint8Array.of(AF_PACKET, 0, ...ETHERTYPE_IPV6), uint32(this.device.index, 0, 0, 0)]));
    socket.listen(
      this.#buffer,
      (frame) => (isEthernet ? this.#receiveFrame(frame) : this.listener.packet(frame)),
      (error) => hasCode(error, "ENETDOWN") || this.listener.drop("receive-failed"),
    );
    return socket;
  }

  #receiveFrame(frame: Buffer): void {
    const padded = frame.subarray(FRAMING);
    const packet = padded.subarray(
      0,
      IPV6_HEADER + (padded.length < IPV6_HEADER ? 0 : padded.readUInt16BE(PAYLOAD_LENGTH)),
    );
    this.listener.packet(frame.readUInt8(0) & NEEDS_CHECKSUM ? fillChecksum(packet) : packet);
  }

  #sendOnlySocket(type: number, protocol: number): Descriptor {
    const socket = this.#open(AF_INET6, type, protocol, NOTHING);
    socket.bindToDevice(this.device.name);
    return socket;
  }

  #hold(port: number): void {
    const socket = this.#sendOnlySocket(SOCK_DGRAM, 0);
    socket.setOption(SOL_SOCKET, SO_REUSEADDR, uint32(1));
    socket.setOption(IPPROTO_IPV6, IPV6_V6ONLY, uint32(1));
    try {
      socket.bind(socketAddress(new Uint8Array(16), port));
    } catch (error) {
      // Held by another program is as good as held.
      if (!hasCode(error, "EADDRINUSE")) throw error;
    }
  }
}
