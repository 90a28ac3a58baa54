/** Finds the IPv6 packet in a frame. The numbers are tcpdump's link types. */
import { viewOf } from "../net/packet.ts";

enum LinkType {
  Null = 0,
  Ethernet = 1,
  Raw = 101,
  Loop = 108,
  LinuxCooked = 113,
  Ipv6 = 229,
  LinuxCooked2 = 276,
}

const ETHERTYPE_IPV6 = 0x86dd;
const VLAN_TAGS: ReadonlySet<number> = new Set([0x8100, 0x88a8, 0x9100]);

/** Where the EtherType is, and where the payload starts. */
const HEADERS: Readonly<Record<number, { typeAt?: number; size: number }>> = {
  [LinkType.Null]: { size: 4 },
  [LinkType.Loop]: { size: 4 },
  [LinkType.Raw]: { size: 0 },
  [LinkType.Ipv6]: { size: 0 },
  [LinkType.Ethernet]: { typeAt: 12, size: 14 },
  [LinkType.LinuxCooked]: { typeAt: 14, size: 16 },
  [LinkType.LinuxCooked2]: { typeAt: 0, size: 20 },
};

/** The packet, or the reason that there is none. */
export function findIpv6(linkType: number, frame: Uint8Array): Uint8Array | string {
  const header = HEADERS[linkType];
  if (!header) return `link type ${linkType} is none of Ethernet, Linux cooked and raw IP`;
  let { typeAt, size } = header;
  if (typeAt === undefined) return (frame[size] ?? 0) >> 4 === 6 ? frame.subarray(size) : "not IPv6";
  for (const view = viewOf(frame); size <= frame.length; typeAt = size + 2, size += 4) {
    const type = view.getUint16(typeAt);
    if (!VLAN_TAGS.has(type)) return type === ETHERTYPE_IPV6 ? frame.subarray(size) : "not IPv6";
  }
  return "the frame ends inside its link-layer header";
}
