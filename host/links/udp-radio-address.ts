import { isIPv4, isIPv6 } from "node:net";
import { UsageError } from "../errors.ts";
import { printable } from "../text.ts";

export interface UdpAddress {
  /** An IPv4 or IPv6 address, not a name. */
  readonly address: string;
  readonly port: number;
}

export interface UdpRadioAddresses {
  readonly listen: UdpAddress;
  /** The radios that hear this one. */
  readonly peers?: readonly UdpAddress[];
  /** The chance, from 0 to 1, that one peer misses one frame. */
  readonly loss?: number;
}

const SCHEME = "udp:";
const LOSS = "loss=";
const LAST_PORT = 65_535;

export function formatUdpAddress({ address, port }: UdpAddress): string {
  return isIPv6(address) ? `[${address}]:${port}` : `${address}:${port}`;
}

/** Whether the name of a mesh link means a UDP radio, and not an interface. */
export function isUdpRadio(text: string): boolean {
  return text.startsWith(SCHEME);
}

/** Reads `udp:LISTEN[,PEER…][,loss=P]`. An address is `PORT` (on loopback), `IPV4:PORT` or `[IPV6]:PORT`. */
export function parseUdpRadio(text: string): Required<UdpRadioAddresses> {
  const refuse = (problem: string): never => {
    throw new UsageError(printable(`${text}: ${problem}`));
  };
  const parts = text
    .slice(SCHEME.length)
    .split(",")
    .map((part) => part.trim());
  const lossText = parts.findLast((part) => part.startsWith(LOSS))?.slice(LOSS.length) ?? "0";
  const loss = /^[\d.]+$/.test(lossText) ? Number(lossText) : Number.NaN;
  if (!(loss <= 1)) refuse(`loss is "${lossText}"; write a number from 0 to 1`);

  const [first, ...rest] = parts.filter((part) => !part.startsWith(LOSS));
  if (!isUdpRadio(text) || !first) return refuse("write the port to listen on and then the peers, as in udp:7001,7002");
  const read = (part: string, loopback: string): UdpAddress =>
    parseUdpAddress(part, loopback) ??
    refuse(`"${part}" is not an address; write PORT, IPV4:PORT or [IPV6]:PORT, with a port from 1 to ${LAST_PORT}`);
  const listen = read(first, "127.0.0.1");
  const peers = rest.map((part) => read(part, isIPv6(listen.address) ? "::1" : "127.0.0.1"));
  const stray = peers.find((peer) => isIPv6(peer.address) !== isIPv6(listen.address));
  if (stray) {
    refuse(`${formatUdpAddress(stray)} is out of reach of ${formatUdpAddress(listen)}; use one IP version for both`);
  }
  return { listen, peers, loss };
}

function parseUdpAddress(text: string, loopback: string): UdpAddress | undefined {
  const [, ipv6, ipv4, digits] = /^(?:\[(.+)\]:|([^:]+):)?(\d+)$/.exec(text) ?? [];
  const port = Number(digits);
  if (!(port >= 1 && port <= LAST_PORT) || (ipv6 && !isIPv6(ipv6)) || (ipv4 && !isIPv4(ipv4))) return undefined;
  return { address: ipv6 ?? ipv4 ?? loopback, port };
}
