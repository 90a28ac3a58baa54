import { addressBytes } from "../net/address.ts";
import { fillChecksum, IPV6_HEADER } from "../net/packet.ts";
import { DESTINATION, SOURCE } from "./ipv6-header.ts";

function holds(packet: Uint8Array, offset: number, address: Uint8Array): boolean {
  return packet.length >= IPV6_HEADER && address.every((byte, at) => packet[offset + at] === byte);
}

function rewritten(packet: Uint8Array, offset: number, address: Uint8Array): Uint8Array {
  const copy = Uint8Array.from(packet);
  copy.set(address, offset);
  return fillChecksum(copy);
}

/**
 * The core's link-local address follows from a MAC. Where there is none, PPP (RFC 5072 §4.1) or the mobile network has
 * settled the address, and the other end may take no other. So it stands in for the core's on the wire.
 */
export class LinkLocalAlias {
  readonly #inCore: Uint8Array;
  readonly #onWire: Uint8Array;

  constructor(inCore: string, onWire: string) {
    this.#inCore = addressBytes(inCore);
    this.#onWire = addressBytes(onWire);
  }

  toWire(packet: Uint8Array): Uint8Array {
    return holds(packet, SOURCE, this.#inCore) ? rewritten(packet, SOURCE, this.#onWire) : packet;
  }

  /** A packet with a wrong checksum stays as it is, so that it does not get a right one. */
  toCore(packet: Uint8Array): Uint8Array {
    if (!holds(packet, DESTINATION, this.#onWire)) return packet;
    const isIntact = Buffer.compare(rewritten(packet, DESTINATION, this.#onWire), packet) === 0;
    return isIntact ? rewritten(packet, DESTINATION, this.#inCore) : packet;
  }
}
