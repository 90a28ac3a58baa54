/** The Buffered Message Set (RFC 7731 §7.4): the messages of all domains, packed in one arena in order of arrival. */
import { Notice, TrickleParameters } from "../generated/boundary";
import { send } from "../host";
import { MESSAGE_ARENA_SIZE, SEQUENCE_WINDOW } from "../limits/mpl";
import { now } from "../node/time";
import { addressOf } from "../wire/bytes";
import { Ipv6Packet } from "../wire/ipv6";
import { MplOption } from "../wire/mpl";
import { FIRST_BIT, Seed } from "./seed-set";
import { Trickle } from "./trickle";

/** A neighbour that can never take a message (its seed set is full, or it cannot hear us) is given up on. */
const MAX_OFFERS: u8 = 32;

/** A message is its own Trickle timer. The packet follows these fields. */
@unmanaged
export class Message extends Trickle {
  /** With these fields and the padding. */
  size: u16;
  /** From then on it is not offered to neighbours. */
  staleAt: u64;
  seed: Seed;
  optionOffset: u16;
  sequence: u8;
  offersLeft: u8;

  get packet(): Ipv6Packet {
    return changetype<Ipv6Packet>(addressOf(this) + offsetof<Message>());
  }
  get parameters(): TrickleParameters {
    return this.seed.domain.status.data;
  }
  get next(): Message {
    return changetype<Message>(addressOf(this) + this.size);
  }
  /** False past the last one: `for (let message = FIRST_MESSAGE; message.exists; message = message.next)`. */
  get exists(): bool {
    return addressOf(this) < ARENA + arenaUsed;
  }

  /** Starts or resets its timer. Returns false if the message is not to be sent any more. */
  offer(): bool {
    if (!this.offersLeft || now >= this.staleAt) return false;
    if (this.expirations || !this.isRunning) this.offersLeft--;
    this.reset(this.parameters);
    return true;
  }

  /** On each link where too few neighbours have sent it in this interval. */
  transmit(): void {
    const seed = this.seed;
    const domain = seed.domain;
    const packet = this.packet;
    changetype<MplOption>(addressOf(packet) + this.optionOffset).isLargest =
      seed.buffered << seed.offsetOf(this.sequence) === FIRST_BIT;
    for (let link = domain.nextLink(null); link; link = domain.nextLink(link)) {
      if (!this.isSuppressed(this.parameters, link)) send(link.index, addressOf(packet), packet.length);
    }
  }
}

const ARENA = memory.data(MESSAGE_ARENA_SIZE, 8);
let arenaUsed: u32 = 0;

export const FIRST_MESSAGE = changetype<Message>(ARENA);

/** Copies a new message into the buffer, or else raises the minimum past it. Either way it is never new again. */
export function storeMessage(seed: Seed, packet: Ipv6Packet, option: MplOption): void {
  const sequence = option.sequence;
  const size = (<u32>offsetof<Message>() + packet.length + 7) & ~7;
  const staleAt = now + seed.countMessage();
  seed.keepAlive();
  seed.domain.fruitlessAnswers = 0;
  seed.domain.resetControlTimer();
  while (seed.offsetOf(sequence) >= SEQUENCE_WINDOW) raiseMinimum(seed);
  while (arenaUsed + size > MESSAGE_ARENA_SIZE) {
    FIRST_MESSAGE.seed.domain.resetControlTimer();
    raiseMinimum(FIRST_MESSAGE.seed);
    if (seed.offsetOf(sequence) < 0) return;
  }

  const message = changetype<Message>(ARENA + arenaUsed);
  arenaUsed += size;
  memory.fill(addressOf(message), 0, offsetof<Message>());
  memory.copy(addressOf(message.packet), addressOf(packet), packet.length);
  message.staleAt = staleAt;
  message.seed = seed;
  message.size = <u16>size;
  message.sequence = <u8>sequence;
  message.optionOffset = <u16>(addressOf(option) - addressOf(packet));
  message.offersLeft = packet.hopLimit ? MAX_OFFERS : 0;
  seed.buffered |= FIRST_BIT >> seed.offsetOf(sequence);
  if (seed.domain.status.proactive) message.offer();
}

/** Lets go of stale messages. It runs before the sets are consulted, so that ageing needs no wake-up of its own. */
export function retireMessages(): void {
  let message = FIRST_MESSAGE;
  while (message.exists) {
    if (now >= message.staleAt) {
      if (!message.isRunning) {
        raiseMinimum(message.seed);
        message = FIRST_MESSAGE;
        continue;
      }
      message.seed.keepAlive();
    }
    message = message.next;
  }
}

/** Raises the seed's minimum sequence by one, and deletes the message that falls below it. */
export function raiseMinimum(seed: Seed): void {
  if (seed.buffered & FIRST_BIT) {
    let message = FIRST_MESSAGE;
    while (message.seed !== seed || message.sequence !== seed.minSequence) message = message.next;
    if (message.isRunning && seed.domain.isActive) {
      seed.domain.eventLink.notify(Notice.MplBufferFull);
      // In a burst its turn has not come yet. Sending it now degrades to flooding, where it would otherwise be lost.
      if (!message.expirations) message.transmit();
    }
    arenaUsed -= message.size;
    memory.copy(addressOf(message), addressOf(message.next), ARENA + arenaUsed - addressOf(message));
  }
  seed.buffered <<= 1;
  seed.minSequence++;
  if (seed.withheldBelow) seed.withheldBelow--;
}
