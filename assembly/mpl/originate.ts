/** This node as a seed (RFC 7731 §9.1). Headers go into the room before the datagram, which stays where it is. */
import { Drop } from "../generated/boundary";
import { BORDER, INPUT_HEADROOM } from "../limits";
import { SEQUENCE_BLOCK, SEQUENCE_WINDOW } from "../limits/mpl";
import { findAddress } from "../node/entries";
import { OUTPUT } from "../node/output";
import { requestSave } from "../node/saved";
import { now } from "../node/time";
import { addressOf, writeU8, writeU16 } from "../wire/bytes";
import { ExtensionHeader, IPV6_HEADER_SIZE, Ipv6Packet, MINIMUM_MTU, Protocol } from "../wire/ipv6";
import { MplOption, NO_NEXT_HEADER } from "../wire/mpl";
import { raiseMinimum, storeMessage } from "./buffer";
import { isCarriable, seedFor } from "./data";
import { checkDomain, config, Domain } from "./domain";
import { ownAddress, ownOption } from "./identity";
import { Seed, wantSeed } from "./seed-set";

/** A domain counts as one link, so a socket's multicast hop limit, which is 1 unless set, does not apply within it. */
const DOMAIN_HOP_LIMIT: u32 = 255;

const MAX_HEADER_SIZE: u32 = INPUT_HEADROOM - IPV6_HEADER_SIZE;

/** Half the sequence space. With more on the way at once, their echoes would look new. One more is earned each ms. */
const MAX_BURST: u64 = 128;
let burstPaidAt: u64 = 0;

/** A flow label other than 0 goes on the tunnel, and forces one. */
export function originate(domain: Domain, datagram: Ipv6Packet, flowLabel: u32): Drop {
  if (!isCarriable(datagram)) return Drop.MplScope;
  if (datagram.length > MINIMUM_MTU) return Drop.Oversized;
  const drop = checkDomain(domain);
  if (drop) return drop;
  if (burstPaidAt >= now + MAX_BURST) return Drop.MplRate;
  const needsTunnel = flowLabel !== 0 || !canTravelBare(domain, datagram);
  return originateMessage(
    domain,
    needsTunnel ? addTunnel(domain, addressOf(datagram), datagram.length, Protocol.Ipv6, flowLabel) : datagram,
  );
}

/** A message that says nothing but its flow label. The domain has passed `checkDomain`. */
export function originateEmpty(domain: Domain, flowLabel: u32): void {
  originateMessage(domain, addTunnel(domain, OUTPUT + INPUT_HEADROOM, 0, NO_NEXT_HEADER, flowLabel));
}

function canTravelBare(domain: Domain, datagram: Ipv6Packet): bool {
  if (datagram.nextHeader === <u32>Protocol.HopByHop) return false;
  if (!datagram.destination.equals(domain.status.address)) return false;
  if (!ownOption().seedIdSize) return datagram.source.equals(ownAddress(domain));
  return findAddress(domain.eventLink, datagram.source) !== null;
}

/** Puts a header from us to the domain in front of the payload (RFC 2473). */
function addTunnel(domain: Domain, payload: usize, length: u32, protocol: u32, flowLabel: u32): Ipv6Packet {
  const packet = changetype<Ipv6Packet>(payload - IPV6_HEADER_SIZE);
  packet.setHeader(length, protocol, DOMAIN_HOP_LIMIT);
  if (BORDER) writeU16(packet, 2, flowLabel);
  packet.source.set(ownAddress(domain));
  packet.destination.set(domain.status.address);
  return packet;
}

/** Gives a packet from us to the domain its MPL option, and buffers it. */
function originateMessage(domain: Domain, bare: Ipv6Packet): Drop {
  wantSeed(bare, ownOption().seedId, ownOption().seedIdSize);
  const seed = seedFor(domain, domain.nextSequence);
  if (!seed) return Drop.MplSeedSetFull;
  burstPaidAt = max(burstPaidAt, now) + 1;

  const size = min(changetype<ExtensionHeader>(config.header).size, MAX_HEADER_SIZE);
  const packet = changetype<Ipv6Packet>(addressOf(bare) - size);
  memory.copy(addressOf(packet), addressOf(bare), IPV6_HEADER_SIZE);
  const header = changetype<ExtensionHeader>(packet.payload);
  const option = changetype<MplOption>(header.options);
  memory.copy(addressOf(header), config.header, size);
  writeU8(header, 0, packet.nextHeader);
  option.sequence = takeSequence(domain, seed);
  packet.nextHeader = Protocol.HopByHop;
  packet.payloadLength += size;
  packet.hopLimit = DOMAIN_HOP_LIMIT;

  storeMessage(seed, packet, option);
  return Drop.None;
}

/** The next number: past all that neighbours know of this seed, and from a block that is saved before it is used. */
function takeSequence(domain: Domain, seed: Seed): u32 {
  // A neighbour may have claimed the last number that still compares as new.
  while (seed.withheldBelow > SEQUENCE_WINDOW) raiseMinimum(seed);
  const sequence = <u32>seed.minSequence + max(seed.offsetOf(domain.nextSequence), seed.withheldBelow);
  domain.nextSequence = sequence + 1;
  seed.withholdThrough(sequence);
  if (((domain.saved.reservedUpTo - domain.nextSequence) & 0xff) >= SEQUENCE_BLOCK) {
    domain.saved.reservedUpTo = sequence + SEQUENCE_BLOCK;
    requestSave();
  }
  return sequence;
}
