/** Reconfigure and the key that authenticates it (RFC 8415 §18.2.11, §20.4). */
import { ClientState, Drop, MAX_PACKET, Notice } from "../generated/boundary";
import { begin, cursor, OUTPUT, putBytes, putU8 } from "../node/output";
import { requestSave } from "../node/saved";
import { addressOf, bytesEqual, readU8 } from "../wire/bytes";
import { Message, MessageType, OptionCode } from "../wire/dhcpv6";
import {
  asKeyAuthentication,
  Carries,
  KEY_SIZE,
  KeyAuthentication,
  REPLAY_COUNTER_SIZE,
} from "../wire/dhcpv6-authentication";
import { MD5_BLOCK_SIZE, MD5_PADDING, MD5_SIZE, md5 } from "../wire/md5";
import { client, endExchange, link, server } from "./client";
import { heldTypes } from "./holdings";
import { find, optionsEnd } from "./incoming";
import { settings } from "./settings";

const INNER_PAD: u32 = 0x36;
const OUTER_PAD: u32 = 0x5c;

/** No Reconfigure comes near this, and the digest is worked out in the output buffer. */
const MAX_RECONFIGURE_SIZE: u32 = MAX_PACKET - MD5_BLOCK_SIZE - MD5_PADDING;

/** Takes the key from a Reply of the current server. A counter alone is not worth a write to flash. */
export function takeKey(): void {
  const authentication = asKeyAuthentication(find(OptionCode.Authentication), Carries.Key);
  if (!authentication) return;
  if (!server.hasKey || !bytesEqual(server.key, authentication.value, KEY_SIZE)) {
    memory.copy(server.key, authentication.value, KEY_SIZE);
    server.hasKey = 1;
    requestSave();
  } else if (!authentication.isNewerThan(server.replayCounter)) return;
  memory.copy(server.replayCounter, authentication.replayCounter, REPLAY_COUNTER_SIZE);
}

/** The message names this client and its current server. */
export function receiveReconfigure(message: Message): Drop {
  const option = find(OptionCode.ReconfigureMessage);
  const type = option && option.length === 1 ? readU8(option.body, 0) : 0;
  const isForLeases = type - MessageType.Renew <= <u32>(MessageType.Rebind - MessageType.Renew);
  if (!isForLeases && type !== <u32>MessageType.InformationRequest) return Drop.Malformed;
  const length = <u32>(optionsEnd - addressOf(message));
  if (length > MAX_RECONFIGURE_SIZE) return Drop.Oversized;

  const authentication = asKeyAuthentication(find(OptionCode.Authentication), Carries.Digest);
  const hasKey = server.hasKey && settings.acceptsReconfigure;
  if (!authentication || !hasKey || !isSigned(server.key, message, length, authentication)) {
    return Drop.Unauthenticated;
  }
  if (!authentication.isNewerThan(server.replayCounter)) return Drop.Replayed;
  const hasLeases = heldTypes() !== 0;
  if (client.ordered || (!hasLeases && (isForLeases || client.wanted !== 0))) return Drop.UnexpectedMessage;

  memory.copy(server.replayCounter, authentication.replayCounter, REPLAY_COUNTER_SIZE);
  requestSave();
  link.notify(Notice.Reconfigured);
  // Each of the three states has the number of the message that it sends.
  client.ordered = <ClientState>type;
  endExchange();
  return Drop.None;
}

/** HMAC-MD5 (RFC 2104) over the message with a digest of zeros, compared in constant time. */
function isSigned(key: usize, message: Message, length: u32, authentication: KeyAuthentication): bool {
  beginWithKey(key, INNER_PAD);
  putBytes(addressOf(message), length);
  memory.fill(OUTPUT + MD5_BLOCK_SIZE + authentication.value - addressOf(message), 0, MD5_SIZE);
  const digest = md5(OUTPUT, cursor);
  beginWithKey(key, OUTER_PAD);
  putBytes(digest, MD5_SIZE);
  md5(OUTPUT, cursor);
  const given = authentication.value;
  return !((load<u64>(digest) ^ load<u64>(given)) | (load<u64>(digest, 8) ^ load<u64>(given, 8)));
}

function beginWithKey(key: usize, pad: u32): void {
  begin(0);
  for (let index: u32 = 0; index < MD5_BLOCK_SIZE; index++) putU8((index < KEY_SIZE ? readU8(key, index) : 0) ^ pad);
}
