/** What keeps a dense mesh quiet, where every configured neighbour hears a client and could relay for it. */
import { MAX_LINKS } from "../generated/boundary";
import { checksum } from "../host";
import { RELAY_MEMORY } from "../limits/dhcp";
import { Link } from "../node/link";
import { randomBelow } from "../node/random";
import { afterMs, now } from "../node/time";
import { ADDRESS_SIZE, Address } from "../wire/address";
import { addressOf, readU16 } from "../wire/bytes";
import { Message, MessageType, OptionCode } from "../wire/dhcpv6";
import { areOptionsWhole, findOption } from "../wire/options";
import { hasToken, takeToken } from "./rate-limit";

/** Copies of one transmission arrive within this time. A retransmission differs in its elapsed time, or comes later. */
const COPY_WINDOW_MS: u32 = 2000;
/** For each link: 50 messages a second, and 64 at once. */
const TOKEN_INTERVAL_MS: u32 = 20;
const TOKEN_BURST_MS: u32 = 63 * TOKEN_INTERVAL_MS;
/** How many of a client's neighbours should take up its first transmission. */
const VOLUNTEERS: u32 = 4;
const NEIGHBOUR_BITS: u32 = 64;
/** A prime, so that neighbours with MACs in a row fall on different bits. */
const NEIGHBOUR_HASH_MODULUS: u32 = 61;
const CENTISECONDS_PER_SECOND: u32 = 100;

const FINGERPRINTS = memory.data(RELAY_MEMORY * sizeof<u32>(), 4);
const CREDITS = memory.data(MAX_LINKS * sizeof<u64>(), 8);

let nextFingerprint: u32 = 0;
let copiesUntil: u64 = 0;
/** A bit for the hash of each neighbour heard. */
let neighbours: u64 = 0;

/** Of a client's own message, which is the same in every copy. */
export function fingerprintOf(message: Message, end: usize): u32 {
  return load<u32>(addressOf(message)) ^ checksum(addressOf(message), <u32>(end - addressOf(message)));
}

export function isCopy(fingerprint: u32): bool {
  for (let index: u32 = 0; index < RELAY_MEMORY && now < copiesUntil; index++) {
    if (load<u32>(FINGERPRINTS + index * sizeof<u32>()) === fingerprint) return true;
  }
  return false;
}

export function hasCredit(link: Link): bool {
  return hasToken(load<u64>(CREDITS + link.index * sizeof<u64>()), TOKEN_BURST_MS);
}

export function noteRelayed(link: Link, fingerprint: u32): void {
  const credit = CREDITS + link.index * sizeof<u64>();
  store<u64>(credit, takeToken(load<u64>(credit), TOKEN_INTERVAL_MS));
  if (now >= copiesUntil) memory.fill(FINGERPRINTS, 0, RELAY_MEMORY * sizeof<u32>());
  copiesUntil = afterMs(COPY_WINDOW_MS);
  store<u32>(FINGERPRINTS + (nextFingerprint++ % RELAY_MEMORY) * sizeof<u32>(), fingerprint);
}

/** How long a client has been trying. A message that does not say counts as having tried for long. */
export function elapsedSecondsOf(message: Message, end: usize): u32 {
  const isReadable = message.type < <u32>MessageType.RelayForward && areOptionsWhole(message.options, end);
  const option = isReadable ? findOption(message.options, end, OptionCode.ElapsedTime) : null;
  return (
    (option && option.length === sizeof<u16>() ? readU16(option.body, 0) : u16.MAX_VALUE) / CENTISECONDS_PER_SECOND
  );
}

/**
 * Draws whether this node takes up a neighbour's multicast: the more neighbours it has heard, the more others will.
 * Several volunteers make up for loss, but collide where they cannot hear each other. So for a retransmission
 * the odds are at times halved or quartered, and no two nodes volunteer together every time.
 */
export function volunteers(neighbour: Address, isRetransmission: bool): bool {
  // Forgetting now and then keeps the count from growing with neighbours that have left.
  if (!randomBelow(VOLUNTEERS)) neighbours &= ~((<u64>1) << randomBelow(NEIGHBOUR_BITS));
  neighbours |= (<u64>1) << (checksum(addressOf(neighbour), ADDRESS_SIZE) % NEIGHBOUR_HASH_MODULUS);
  return randomBelow(<u32>popcnt(neighbours) + 1) < VOLUNTEERS >> randomBelow(isRetransmission ? 3 : 0);
}
