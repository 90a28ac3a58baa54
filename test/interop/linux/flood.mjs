// Sends a mix of packets on one interface of a test namespace until it is killed: `flood.mjs DEVICE uplink|mesh`.
import { setTimeout as sleep } from "node:timers/promises";
import { findDevice } from "../../../dist/linux/devices.js";
import { Netlink } from "../../../dist/linux/netlink.js";
import { PacketSockets } from "../../../dist/linux/packet-sockets.js";
import { buildIcmp, buildPacket, buildUdp, fillChecksum } from "../../../dist/net/packet.js";

const [name, role] = process.argv.slice(2);
/** Of each kind of packet between two pauses, so that the daemon gets as many of one kind as of another. */
const BURST = 64;
const BYTE_VALUES = 256;
const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const [source, destination] = ["fe80::bad", "ff02::1"];
const udp = (to, port, payload) =>
  buildUdp({ source, destination: to, sourcePort: 547, destinationPort: port, payload });

/** Each packet, and the offset of the byte that changes from one to the next. */
const PACKETS = {
  uplink: [
    // A Reply to nothing, and an advertisement with an on-link prefix.
    [udp(destination, 546, hex("07 000000 0002 0004 00030001")), 49],
    [udp(destination, 9, hex("00")), 48],
    [udp(destination, 546, hex("0a 000000 0001 ffff")), 49],
    [
      buildIcmp(
        { source, destination },
        hex(
          "86 00 0000 00 00 0000 00000000 00000000 03 04 40 80 00000e10 00000e10 00000000 20010db8f1000000 0000000000000000",
        ),
      ),
      77,
    ],
  ],
  // An MPL data message: the sequence number changes.
  mesh: [
    [
      buildPacket({ source, destination: "ff03::fc" }, 0, hex("11 00 6d 04 40 00 0001 0009 0009 000c 0000 64617461")),
      45,
    ],
  ],
}[role];

// Made beforehand, so that the processor is left to the daemon.
const cycle = Array.from({ length: BYTE_VALUES }, (_, value) =>
  PACKETS.map(([packet, offset]) => fillChecksum(Uint8Array.from(packet).fill(value, offset, offset + 1))),
);
const device = findDevice(new Netlink(), name);
const sockets = new PacketSockets(device, [], { packet() {}, drop() {} });
for (let round = 0; ; round++) {
  for (const packet of cycle[round % BYTE_VALUES]) sockets.send(packet, device.mac);
  if (round % BURST === 0) await sleep(1);
}
