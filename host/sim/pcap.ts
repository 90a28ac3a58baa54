import { closeSync, openSync, writeFileSync } from "node:fs";
import { macBytes } from "../net/mac.ts";

const MAGIC_MICROSECONDS = 0xa1b2c3d4;
const LINKTYPE_ETHERNET = 1;
const SNAPSHOT_LENGTH = 0xffff;
const RECORD_HEADER = 16;
const ETHERNET_HEADER = 14;
const ETHERTYPE_IPV6 = 0x86dd;
const DESTINATION = 24;

/**
 * Writes packets as a pcap file. Each goes in an Ethernet frame, since a forwarded packet keeps its seed's IPv6 source:
 * only the MAC tells which node sent it.
 */
export class PcapWriter {
  readonly #file: number;

  constructor(path: string) {
    this.#file = openSync(path, "w");
    const header = Buffer.alloc(24);
    header.writeUInt32LE(MAGIC_MICROSECONDS, 0);
    header.writeUInt16LE(2, 4);
    header.writeUInt16LE(4, 6);
    header.writeUInt32LE(SNAPSHOT_LENGTH, 16);
    header.writeUInt32LE(LINKTYPE_ETHERNET, 20);
    writeFileSync(this.#file, header);
  }

  write(timeMs: number, senderMac: string, packet: Uint8Array): void {
    const microseconds = Math.round(timeMs * 1000);
    const record = Buffer.alloc(RECORD_HEADER + ETHERNET_HEADER + packet.length);
    record.writeUInt32LE(Math.floor(microseconds / 1e6), 0);
    record.writeUInt32LE(microseconds % 1e6, 4);
    record.writeUInt32LE(ETHERNET_HEADER + packet.length, 8);
    record.writeUInt32LE(ETHERNET_HEADER + packet.length, 12);
    const frame = record.subarray(RECORD_HEADER);
    // A group has its own MAC (RFC 2464 §7). On a radio, anything else is broadcast too.
    const isMulticast = packet[DESTINATION] === 0xff;
    frame.set(isMulticast ? [0x33, 0x33, ...packet.subarray(DESTINATION + 12, DESTINATION + 16)] : Array(6).fill(0xff));
    frame.set(macBytes(senderMac), 6);
    frame.writeUInt16BE(ETHERTYPE_IPV6, 12);
    frame.set(packet, ETHERNET_HEADER);
    writeFileSync(this.#file, record);
  }

  close(): void {
    closeSync(this.#file);
  }
}
