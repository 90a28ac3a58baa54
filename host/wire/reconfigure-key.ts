/** The Reconfiguration Key Authentication Protocol (RFC 8415 §20.4). */
import { createHmac } from "node:crypto";
import { DEFAULT_DRAFT_CODES, type DraftCodes } from "./codes.ts";
import { encodeMessage } from "./message.ts";
import type { Authentication, Message } from "./types.ts";

export const RECONFIGURE_KEY_BYTES = 16;
const PROTOCOL_RECONFIGURE_KEY = 3;
const ALGORITHM_HMAC_MD5 = 1;
const REPLAY_COUNTER = 0;
const Carries = { key: 1, digest: 2 };

function option(carries: number, value: Uint8Array, replayCounter: bigint): Authentication {
  return {
    protocol: PROTOCOL_RECONFIGURE_KEY,
    algorithm: ALGORITHM_HMAC_MD5,
    replayMethod: REPLAY_COUNTER,
    replayCounter,
    information: Uint8Array.of(carries, ...value),
  };
}

/** The Authentication option with which a Reply hands the client its key. */
export function reconfigureKeyOption(key: Uint8Array, replayCounter: bigint): Authentication {
  return option(Carries.key, key, replayCounter);
}

/** Adds the Authentication option to a Reconfigure. The digest covers the message with a digest of zeros. */
export function signReconfigure(
  message: Message,
  key: Uint8Array,
  replayCounter: bigint,
  codes: DraftCodes = DEFAULT_DRAFT_CODES,
): Message {
  const withDigest = (digest: Uint8Array) => ({
    ...message,
    authentication: option(Carries.digest, digest, replayCounter),
  });
  const unsigned = encodeMessage(withDigest(new Uint8Array(RECONFIGURE_KEY_BYTES)), codes);
  return withDigest(createHmac("md5", key).update(unsigned).digest());
}
