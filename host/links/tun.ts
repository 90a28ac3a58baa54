import { hasCode } from "../daemon/error-code.ts";
import { messageOf } from "../errors.ts";
import { Descriptor } from "../linux/descriptor.ts";
import { changeDevice, findDevice } from "../linux/devices.ts";
import { DESTINATION, MULTICAST } from "../linux/ipv6-header.ts";
import type { System } from "../linux/system.ts";
import { IPV6_HEADER } from "../net/packet.ts";

const CLONE_DEVICE = "/dev/net/tun";
const TUNSETIFF = 0x400454ca;
const IFREQ_LENGTH = 40;
const IFNAMSIZ = 16;
const IFF_TUN = 0x1;
const IFF_NO_PI = 0x1000;
const IFF_TUN_EXCL = 0x8000;
/** The most that the core seeds. The kernel fragments longer datagrams. */
const MTU = 1280;
const LARGEST_PACKET = 1 << 16;
const LINK_SCOPE = 2;

/** The kernel's own MLD reports and router solicitations stay on this side. */
function isForMesh(packet: Buffer): boolean {
  if (packet.length < IPV6_HEADER || packet.readUInt8(0) >> 4 !== 6) return false;
  return packet[DESTINATION] === MULTICAST && (packet.readUInt8(DESTINATION + 1) & 0xf) > LINK_SCOPE;
}

export function createTun(name: string): Descriptor {
  const request = Buffer.alloc(IFREQ_LENGTH);
  request.write(name);
  request.writeUInt16LE(IFF_TUN | IFF_NO_PI | IFF_TUN_EXCL, IFNAMSIZ);
  try {
    return Descriptor.device(CLONE_DEVICE).setUp((device) => device.control(TUNSETIFF, request));
  } catch (error) {
    if (hasCode(error, "EBUSY")) throw new Error(`an interface ${name} exists already; set linux.tun to another name`);
    throw new Error(
      `cannot make ${name} (${messageOf(error)}); give access to ${CLONE_DEVICE}, or set linux.tun = false`,
    );
  }
}

/** The door between ordinary sockets and the mesh. It goes away with the process, and its routes with it. */
export class TunDevice {
  readonly index: number;
  readonly #device: Descriptor;

  constructor(
    readonly name: string,
    system: System,
    onMulticast: (packet: Uint8Array) => void,
  ) {
    this.#device = createTun(name);
    this.index = findDevice(system.netlink, name)?.index ?? 0;
    this.#device.setUp((device) => {
      system.settings.set(`conf/${name}/disable_ipv6`, 0);
      system.settings.set(`conf/${name}/accept_ra`, 0);
      changeDevice(system.netlink, this.index, { isEnabled: true, mtu: MTU });
      device.listen(
        Buffer.alloc(LARGEST_PACKET),
        (packet) => isForMesh(packet) && onMulticast(packet),
        () => {
          system.warn(`${name} was deleted; restart sixgate to get it back`);
          device.close();
        },
      );
    });
  }

  /** Returns whether the kernel took the packet. */
  deliver(packet: Uint8Array): boolean {
    return this.#device.send(packet);
  }

  close(): void {
    this.#device.close();
  }
}
