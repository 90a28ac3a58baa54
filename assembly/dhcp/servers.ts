/** Which server a client deals with, and which it would rather not (RFC 8415 §18.2.9). */
import { checksum } from "../host";
import { bytesEqual } from "../wire/bytes";
import { Option } from "../wire/options";
import { client, server } from "./client";

const HASH_BITS: u64 = 16;

export function isCurrentServer(serverId: Option): bool {
  return server.duidLength === serverId.length && bytesEqual(server.duid, serverId.body, server.duidLength);
}

/** A reconfigure key is good only for the server that gave it. */
export function adoptServer(serverId: Option): void {
  if (isCurrentServer(serverId)) return;
  server.hasKey = 0;
  server.duidLength = serverId.length;
  memory.copy(server.duid, serverId.body, serverId.length);
}

/** Ranks the current server below all others in the next discovery. */
export function passOver(): void {
  client.passedOver = (client.passedOver << HASH_BITS) | checksum(server.duid, server.duidLength);
}

export function isPassedOver(duid: usize, length: u32): bool {
  const hash = checksum(duid, length);
  for (let rest = client.passedOver; rest; rest >>= HASH_BITS) if (<u16>rest === hash) return true;
  return false;
}

/** One more would make the client forget the first, and go round in circles. */
export function hasPassedOverEnough(): bool {
  return client.passedOver >> (3 * HASH_BITS) !== 0;
}
