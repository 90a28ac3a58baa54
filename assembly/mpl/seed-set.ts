/** The Seed Set (RFC 7731 §7.3). Sequence numbers are handled as offsets from a seed's minimum, which never wrap. */
import { MAX_SEEDS, SEQUENCE_WINDOW } from "../limits/mpl";
import { now } from "../node/time";
import { ADDRESS_SIZE, Address } from "../wire/address";
import { addressOf, bytesEqual } from "../wire/bytes";
import { Ipv6Packet } from "../wire/ipv6";
import { SeedInfo } from "../wire/mpl";
import { Domain } from "./domain";

/** A seed's pace is measured over the last lap and the one under way. Two are half the sequence space. */
const LAP_MESSAGES: u32 = 64;
/** However fast its seed, a message stays on offer for this many Imin. */
const MIN_HOLD_IN_HOPS: u32 = 32;
/** A number further behind the minimum is more likely from a seed that restarted than from a copy still going round. */
const RECENT_OFFSET: i32 = -32;

/** A few quick messages say little of a new seed's pace, so they share at least this much time on offer. */
const FIRST_LAP_HOLD_MS: u64 = 900_000;

export const FIRST_BIT: u64 = 1 << 63;

/** The id that `findSeed` and `addSeed` act on. */
let wantedId: usize = 0;
let wantedSize: u32 = 0;

/** An id of no bytes stands for the source address, so S = 0 and S = 3 can name one seed. */
export function wantSeed(packet: Ipv6Packet, id: usize, size: u32): void {
  wantedId = size ? id : addressOf(packet.source);
  wantedSize = size ? size : ADDRESS_SIZE;
}

export function isWanted(id: usize, size: u32): bool {
  return wantedSize === size && bytesEqual(wantedId, id, size);
}

/** An entry starts with room for the longest id, which is an address. */
@unmanaged
export class Seed extends Address {
  expiresAt: u64;
  /** As in a control message: the top bit is set while the message at offset 0 is in the buffer, and so on. */
  buffered: u64;
  lapStartedAt: u64;
  lastLapStartedAt: u64;
  domain: Domain;
  /** What the control message in hand says of this seed. */
  heard: SeedInfo | null;
  /** Messages below this offset are not delivered: they are our own, or from before a restart. */
  withheldBelow: i32;
  minSequence: u8;
  idSize: u8;
  lapMessages: u8;

  get id(): usize {
    return addressOf(this);
  }
  get isLive(): bool {
    return this.expiresAt > now;
  }
  /** One more than the offset of the newest message in the buffer. */
  get span(): i32 {
    return 64 - <i32>ctz(this.buffered);
  }

  /** Negative for a number below the minimum (RFC 1982). */
  offsetOf(sequence: u32): i32 {
    return <i8>(sequence - this.minSequence);
  }

  /** Whether the message is neither old nor buffered. If it is, it still circulates, and the entry must outlive it. */
  hearOf(sequence: u32): bool {
    const offset = this.offsetOf(sequence);
    if (offset >= 0 && (offset >= SEQUENCE_WINDOW || !((this.buffered << offset) & FIRST_BIT))) return true;
    if (offset >= RECENT_OFFSET) this.keepAlive();
    return false;
  }

  keepAlive(): void {
    this.expiresAt = max(this.expiresAt, now + this.domain.seedLifetimeMs);
  }

  withholdThrough(sequence: u32): void {
    this.withheldBelow = max(this.withheldBelow, this.offsetOf(sequence) + 1);
  }

  /**
   * Counts a new message, and returns how long it may be offered to neighbours. That must end before it could look new
   * again: before they forget the seed, and before the seed, at its present pace, is half the sequence space ahead.
   */
  countMessage(): u64 {
    const count = <u32>++this.lapMessages % LAP_MESSAGES;
    let byPace = now - this.lastLapStartedAt;
    if (!count) {
      this.lastLapStartedAt = this.lapStartedAt;
      this.lapStartedAt = now;
    } else if (this.lastLapStartedAt === this.lapStartedAt) {
      byPace = max(byPace * (2 * LAP_MESSAGES), FIRST_LAP_HOLD_MS) / count;
    }
    return min(max<u64>(byPace, MIN_HOLD_IN_HOPS * this.domain.hopMs), this.domain.seedLifetimeMs >> 1);
  }
}

const SEED_SIZE: u32 = (<u32>offsetof<Seed>() + 7) & ~7;
const SEEDS = memory.data(MAX_SEEDS * SEED_SIZE, 8);
const SEEDS_END: usize = SEEDS + MAX_SEEDS * SEED_SIZE;

/** Walks a domain's live entries, starting from null. */
export function nextSeed(domain: Domain, after: Seed | null): Seed | null {
  for (let at = after ? addressOf(after) + SEED_SIZE : SEEDS; at < SEEDS_END; at += SEED_SIZE) {
    const seed = changetype<Seed>(at);
    if (seed.domain === domain && seed.isLive) return seed;
  }
  return null;
}

export function findSeed(domain: Domain): Seed | null {
  let seed: Seed | null = null;
  do seed = nextSeed(domain, seed);
  while (seed && !isWanted(seed.id, seed.idSize));
  return seed;
}

/** Call `retireMessages` first, so that no message is left of an entry that has expired. */
export function findFreeSeed(): Seed | null {
  for (let at = SEEDS; at < SEEDS_END; at += SEED_SIZE) {
    if (!changetype<Seed>(at).isLive) return changetype<Seed>(at);
  }
  return null;
}

export function addSeed(domain: Domain, minSequence: u32): Seed | null {
  const seed = findFreeSeed();
  if (!seed) return null;
  memory.fill(addressOf(seed), 0, SEED_SIZE);
  memory.copy(seed.id, wantedId, wantedSize);
  seed.idSize = <u8>wantedSize;
  seed.domain = domain;
  seed.minSequence = <u8>minSequence;
  seed.lapStartedAt = now;
  seed.lastLapStartedAt = now;
  seed.keepAlive();
  return seed;
}
