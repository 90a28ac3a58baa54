import { hasCode } from "../daemon/error-code.ts";
import { CLIENT_PORT } from "../wire/codes.ts";
import { AF_INET6, Descriptor, SOCK_STREAM, socketAddress } from "./descriptor.ts";

/**
 * A lock on an interface until it is closed, or undefined if another daemon has it. It is DHCPv6's unused TCP port,
 * bound and never listened on: unlike a file it belongs to one network namespace and ends with the process, and unlike
 * an abstract socket it cannot be taken by a user without privileges.
 */
export function claim(device: string): Descriptor | undefined {
  try {
    return Descriptor.socket(AF_INET6, SOCK_STREAM).setUp((socket) => {
      socket.bindToDevice(device);
      socket.bind(socketAddress(new Uint8Array(16), CLIENT_PORT));
    });
  } catch (error) {
    if (hasCode(error, "EADDRINUSE")) return undefined;
    throw error;
  }
}
