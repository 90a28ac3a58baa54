import { addressBytes, parsePrefix } from "../../../host/net/address.ts";
import { buildIcmp, parsePacket } from "../../../host/net/packet.ts";
import { prefixInformation, routerAdvertisement } from "../../../host/policy/advertisement.ts";
import { Bench } from "../../support/bench.ts";

export const ROUTER = "fe80::1";
export const FOREVER = 0xffffffff;
/** The EUI-64 address of the bench's first link in the prefix that `pio()` gives. */
export const EUI64 = "2001:db8:1::ff:fe00:101";
export const HOUR = 3600;

export const u32 = (value) => [value >>> 24, (value >>> 16) & 255, (value >>> 8) & 255, value & 255];

/** A neighbour discovery option, padded to whole units. */
export function option(type, body) {
  const bytes = new Uint8Array(Math.ceil((body.length + 2) / 8) * 8);
  bytes.set([type, bytes.length / 8, ...body]);
  return bytes;
}

export const routerMac = option(1, [2, 0, 0, 0, 0, 0xfe]);
export const mtu = (value) => option(5, [0, 0, ...u32(value)]);
export const rdnss = (lifetime, ...servers) =>
  option(25, [0, 0, ...u32(lifetime), ...servers.flatMap((server) => [...addressBytes(server)])]);

export const pio = (prefix = "2001:db8:1::/64", fields = {}) =>
  prefixInformation({
    prefix: parsePrefix(prefix),
    onLink: true,
    autonomous: true,
    validS: 24 * HOUR,
    preferredS: 4 * HOUR,
    ...fields,
  });

/** `bits` is the two-bit preference of RFC 4191 §2.1, and `size` how many bytes of the prefix are sent. */
export function rio(text, lifetime, { bits = 0, size = 16 } = {}) {
  const { address, length } = parsePrefix(text);
  return option(24, [length, bits << 3, ...u32(lifetime), ...addressBytes(address).subarray(0, size)]);
}

/** `edit` changes the message before its checksum is made, or returns another. */
export function advertisement(options = [], { source = ROUTER, hopLimit = 255, bits = 0, edit, ...fields } = {}) {
  const message = routerAdvertisement({ lifetimeS: 1800, ...fields }, options);
  message[5] |= bits << 3;
  return buildIcmp({ source, destination: "ff02::1", hopLimit }, edit?.(message) ?? message);
}

/** A node whose link-local address is ready. Its DHCPv6 client waits for a flag, so that the link is quiet. */
export function host({ autoconf = {}, link, ...options } = {}) {
  const config = {
    autoconf: { dhcp_start: "on-flag", identifier: "eui64", ...autoconf },
    link: link ? [{ name: "wan", role: "uplink", ...link }] : [],
  };
  const bench = new Bench({ config, ...options }).start();
  bench.clock.advance("1s");
  return bench;
}

/** The node hears an advertisement, and then has time for duplicate detection. */
export function hear(bench, options, fields, link = "wan") {
  bench.links[link].inject(advertisement(options, fields));
  bench.clock.advance("3s");
}

export function sentIcmp(link, type) {
  return link.log
    .map(({ at, packet }) => ({ at, ...parsePacket(packet) }))
    .filter(({ protocol, payload }) => protocol === 58 && payload[0] === type);
}

/** A neighbour that says it has every address that is probed for and that `isTaken` picks. */
export function squat(link, isTaken) {
  link.peers.push((packet) => {
    const { protocol, payload } = parsePacket(packet);
    if (protocol !== 58 || payload[0] !== 135 || payload[8] === 0xfe || !isTaken()) return;
    const claim = Uint8Array.of(136, 0, 0, 0, 0x20, 0, 0, 0, ...payload.subarray(8, 24));
    link.inject(buildIcmp({ source: "fe80::9", destination: "ff02::1" }, claim));
  });
}

export const addresses = (bench, origin = "advertisement") =>
  bench
    .status()
    .addresses.filter((address) => address.origin === origin)
    .sort((a, b) => a.address.localeCompare(b.address));
export const routers = (bench) => bench.status().routes.filter(({ prefix }) => prefix === "::/0");
export const routes = (bench) => bench.status().routes.filter(({ prefix }) => prefix !== "::/0");
export const servers = (bench) => bench.status().dns.servers.map(({ address }) => address);
export const notices = (bench) => bench.status().counters.notices;
export const gaps = (items) => items.slice(1).map(({ at }, index) => at - items[index].at);
