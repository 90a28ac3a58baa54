import { ALL_MPL_FORWARDERS } from "../config/mpl-parameters.ts";
import { isMulticast, parseAddress } from "../net/address.ts";
import { buildUdp, IPV6_HEADER, UDP_HEADER } from "../net/packet.ts";

export interface MulticastOptions {
  /** Default `ff03::fc`. */
  readonly group?: string;
  readonly port: number;
  readonly payload: Uint8Array | string;
  /** Default: one of this node's addresses, global if it has one. */
  readonly source?: string;
  readonly sourcePort?: number;
}

/** What fits the IPv6 minimum MTU. */
export const MAX_PAYLOAD = 1280 - IPV6_HEADER - UDP_HEADER;

/** The packet for an application's datagram. Throws a RangeError that names a wrong argument. */
export function buildMulticast(options: MulticastOptions & { source: string }): Uint8Array {
  const { group = ALL_MPL_FORWARDERS, port, payload, sourcePort = port } = options;
  const [source, destination] = [parseAddress(options.source), parseAddress(group)];
  if (!source) throw new RangeError(`${JSON.stringify(options.source)} is not an IPv6 address`);
  if (!destination || !isMulticast(destination))
    throw new RangeError(`${JSON.stringify(group)} is not a multicast address`);
  for (const number of [port, sourcePort]) {
    if (!Number.isInteger(number) || number < 1 || number > 0xffff)
      throw new RangeError(`port ${number} is not from 1 to 65535`);
  }
  const bytes = typeof payload === "string" ? Buffer.from(payload) : payload;
  if (bytes.length > MAX_PAYLOAD)
    throw new RangeError(`the payload has ${bytes.length} bytes; the most is ${MAX_PAYLOAD}`);
  return buildUdp({ source, destination, sourcePort, destinationPort: port, payload: bytes });
}
