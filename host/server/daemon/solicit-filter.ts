/** Has Linux drop Solicits before they cost the server anything. Reading one only to discard it takes a tenth of an exchange. */
import type { Socket } from "node:dgram";
import { Descriptor } from "../../linux/descriptor.ts";
import { attachFilter, type Filter, JUMP_IF_EQUAL } from "../../linux/filters.ts";
import { MESSAGE_TYPES, OPTION_HEADER_BYTES, OptionCode, RELAY_HEADER_BYTES, RELAY_TYPES } from "../../wire/index.ts";

// Classic BPF, with the register X as the place in the datagram.
const SET_X = 0x01;
const LOAD_BYTE_AT_X = 0x50;
const LOAD_HALF_AT_X = 0x48;
const COPY_FROM_X = 0x87;
const COPY_TO_X = 0x07;
const ADD = 0x04;
const ADD_X = 0x0c;

const UDP_HEADER_BYTES = 8;
const OPTION_LENGTH_OFFSET = 2;
/** A filter has no loops. A Solicit that lies deeper than this is let through. */
const MOST_RELAYS = 4;
const MOST_RELAY_OPTIONS = 5;

const ACCEPT: Filter = [[JUMP_IF_EQUAL, 0, "accept", "accept"]];

function advance(bytes: number): Filter {
  return [
    [COPY_FROM_X, 0],
    [ADD, bytes],
    [COPY_TO_X, 0],
  ];
}

/** Moves X from an option to the Relay Message option, if that is one of the next `count`. */
function findRelayMessage(count: number): Filter {
  if (count === 0) return ACCEPT;
  const skip: Filter = [
    [LOAD_HALF_AT_X, OPTION_LENGTH_OFFSET],
    [ADD, OPTION_HEADER_BYTES],
    [ADD_X, 0],
    [COPY_TO_X, 0],
  ];
  const rest = [...skip, ...findRelayMessage(count - 1)];
  return [[LOAD_HALF_AT_X, 0], [JUMP_IF_EQUAL, OptionCode.relayMessage, rest.length], ...rest];
}

/** Judges the message at X. */
function rejectSolicit(relays: number): Filter {
  const direct: Filter = [
    [LOAD_BYTE_AT_X, 0],
    [JUMP_IF_EQUAL, MESSAGE_TYPES.solicit, "reject"],
  ];
  if (relays === 0) return [...direct, ...ACCEPT];
  return [
    ...direct,
    [JUMP_IF_EQUAL, RELAY_TYPES["relay-forward"], 0, "accept"],
    ...advance(RELAY_HEADER_BYTES),
    ...findRelayMessage(MOST_RELAY_OPTIONS),
    ...advance(OPTION_HEADER_BYTES),
    ...rejectSolicit(relays - 1),
  ];
}

const ALL_BUT_SOLICITS: Filter = [[SET_X, UDP_HEADER_BYTES], ...rejectSolicit(MOST_RELAYS)];

/** Node has no public way to this, and `_handle` prints a warning. If this way goes too, overload only costs speed. */
function descriptorOf(socket: Socket): Descriptor {
  const key = Object.getOwnPropertySymbols(socket).find(({ description }) => description === "state symbol");
  const number: unknown = key && Reflect.get(socket, key)?.handle?.fd;
  if (typeof number !== "number") throw new Error("this version of Node hides its sockets' descriptors");
  return Descriptor.borrow(number);
}

export function admitSolicits(socket: Socket, isAdmitted: boolean): void {
  attachFilter(descriptorOf(socket), isAdmitted ? ACCEPT : ALL_BUT_SOLICITS);
}
