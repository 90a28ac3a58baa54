// Valid packets of the kinds that neither the server nor the mesh neighbour sends.
import { addressBytes } from "../../host/net/address.ts";
import { buildIcmp, buildPacket, buildUdp, fillChecksum } from "../../host/net/packet.ts";
import { encodeMessage } from "../../host/wire/index.ts";
import { advertisement, mtu, option, pio, rdnss, rio, routerMac, u32 } from "../core/autoconf/support.ts";

export const [WAN, MESH, LAN] = [0, 1, 2];

const HOST = "fe80::77";
const ROUTER_ALERT = [58, 0, 5, 2, 0, 0, 1, 0];
const bytes = (address) => [...addressBytes(address)];

const listener = (source, destination, message) =>
  fillChecksum(buildPacket({ source, destination, hopLimit: 1 }, 0, Uint8Array.of(...ROUTER_ALERT, ...message)));

export const datagram = (destination) =>
  buildUdp({
    source: "2001:db8:100::77",
    destination,
    sourcePort: 5000,
    destinationPort: 5000,
    payload: Buffer.alloc(40),
  });

/** Another node says that it has the address that this probe of ours asks about. */
export const claim = (probe) =>
  buildIcmp(
    { source: HOST, destination: "ff02::1" },
    Uint8Array.of(136, 0, 0, 0, 0x20, 0, 0, 0, ...probe.subarray(48, 64), ...routerMac),
  );

const searchList = option(31, [0, 0, ...u32(600), 1, 97, 3, 110, 101, 116, 0]);
const solicit = encodeMessage({
  type: "solicit",
  transactionId: 7,
  clientId: "00030001020000000077",
  elapsedCentiseconds: 0,
  iaNa: [{ iaid: 1, t1: 0, t2: 0 }],
});

export const TRAFFIC = [
  [
    WAN,
    advertisement(
      [
        routerMac,
        pio("2001:db8:9::/64"),
        mtu(1400),
        rdnss(600, "2001:db8::55"),
        rio("2001:db8:a::/48", 600),
        searchList,
      ],
      { managed: true, other: true },
    ),
  ],
  [WAN, datagram("ff05::1234")],
  [LAN, datagram("ff05::1234")],
  [LAN, buildIcmp({ source: HOST, destination: "ff02::2" }, Uint8Array.of(133, 0, 0, 0, 0, 0, 0, 0, ...routerMac))],
  [LAN, buildUdp({ source: HOST, destination: "ff02::1:2", sourcePort: 546, destinationPort: 547, payload: solicit })],
  [
    LAN,
    listener(HOST, "ff02::16", [143, 0, 0, 0, 0, 0, 0, 1, 4, 0, 0, 1, ...bytes("ff05::1234"), ...bytes("2001:db8::9")]),
  ],
  [LAN, listener(HOST, "ff05::1234", [131, 0, 0, 0, 0, 0, 0, 0, ...bytes("ff05::1234")])],
  [LAN, listener(HOST, "ff02::2", [132, 0, 0, 0, 0, 0, 0, 0, ...bytes("ff05::1234")])],
  [
    LAN,
    listener("fe80::1", "ff02::1", [
      130,
      0,
      0,
      0,
      3,
      232,
      0,
      0,
      ...bytes("ff05::1234"),
      2,
      125,
      0,
      1,
      ...bytes("2001:db8::9"),
    ]),
  ],
];
