/** Socket filters in classic BPF, so that traffic which the kernel forwards is never copied to the daemon. */

import { IPV6_HEADER, Protocol } from "../net/packet.ts";
import { CLIENT_PORT, SERVER_PORT } from "../wire/codes.ts";
import { type Descriptor, pointerTo, SOL_SOCKET } from "./descriptor.ts";
import { DESTINATION, MULTICAST, NEXT_HEADER } from "./ipv6-header.ts";

const SO_ATTACH_FILTER = 26;
const LOAD_WORD = 0x20;
const LOAD_HALF = 0x28;
const LOAD_BYTE = 0x30;
export const JUMP_IF_EQUAL = 0x15;
const JUMP_IF_AT_LEAST = 0x35;
const RETURN = 0x06;
const PACKET_TYPE = 0xfffff004;
const DEVICE_INDEX = 0xfffff008;
/** SKF_NET_OFF: where the IPv6 header starts, whatever framing comes before it. */
const NETWORK = 0xfff00000;
const PACKET_OTHERHOST = 3;
const PAYLOAD = NETWORK + IPV6_HEADER;
const FIRST_LISTENER_OR_DISCOVERY_TYPE = 130;
const WHOLE_PACKET = 0xffff;

/** Where a jump goes: to the verdict, or over so many instructions. */
type Target = "accept" | "reject" | number;
type Instruction = readonly [code: number, operand: number, ifTrue?: Target, ifFalse?: Target];
/** A packet that runs off the end is rejected. */
export type Filter = readonly Instruction[];

export const NOTHING: Filter = [];

/** A socket on a device also hears its VLANs, and other stations while someone captures. */
function meantFor(index: number): Filter {
  return [
    [LOAD_WORD, DEVICE_INDEX],
    [JUMP_IF_EQUAL, index, 0, "reject"],
    [LOAD_WORD, PACKET_TYPE],
    [JUMP_IF_AT_LEAST, PACKET_OTHERHOST, "reject"],
    [LOAD_BYTE, NETWORK + DESTINATION],
  ];
}

export function allMulticast(index: number): Filter {
  return [...meantFor(index), [JUMP_IF_EQUAL, MULTICAST, "accept"]];
}

/** DHCPv6, and ICMPv6 other than errors and echoes. */
export function unicastControl(index: number): Filter {
  return [
    ...meantFor(index),
    [JUMP_IF_EQUAL, MULTICAST, "reject"],
    [LOAD_BYTE, NETWORK + NEXT_HEADER],
    [JUMP_IF_EQUAL, Protocol.Icmpv6, 0, 2],
    [LOAD_BYTE, PAYLOAD],
    [JUMP_IF_AT_LEAST, FIRST_LISTENER_OR_DISCOVERY_TYPE, "accept", "reject"],
    [JUMP_IF_EQUAL, Protocol.Udp, 0, "reject"],
    [LOAD_HALF, PAYLOAD + 2],
    [JUMP_IF_EQUAL, CLIENT_PORT, "accept"],
    [JUMP_IF_EQUAL, SERVER_PORT, "accept"],
  ];
}

export function attachFilter(socket: Descriptor, filter: Filter): void {
  const instructions: Filter = [...filter, [RETURN, 0], [RETURN, WHOLE_PACKET]];
  const program = Buffer.alloc(8 * instructions.length);
  instructions.forEach(([code, operand, ifTrue = 0, ifFalse = 0], at) => {
    const distance = (target: Target): number =>
      typeof target === "number" ? target : filter.length - at - (target === "reject" ? 1 : 0);
    program.writeUInt16LE(code, 8 * at);
    program.set([distance(ifTrue), distance(ifFalse)], 8 * at + 2);
    program.writeUInt32LE(operand, 8 * at + 4);
  });
  // struct sock_fprog: the count, padded to the size of the pointer that follows.
  const pointer = pointerTo(program);
  const count = Buffer.alloc(pointer.length);
  count.writeUInt16LE(instructions.length);
  socket.setOption(SOL_SOCKET, SO_ATTACH_FILTER, Buffer.concat([count, pointer]));
}
