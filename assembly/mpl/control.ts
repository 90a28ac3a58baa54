/** Control messages: reactive forwarding (RFC 7731 §10). */
import { Drop } from "../generated/boundary";
import { Link } from "../node/link";
import { beginIcmp, putBytes, putU8, sendIcmp } from "../node/output";
import { Scope } from "../wire/address";
import { addressOf } from "../wire/bytes";
import { ICMP_HEADER_SIZE, IcmpMessage, IcmpType } from "../wire/icmpv6";
import { Ipv6Packet } from "../wire/ipv6";
import { FIXED_FIELDS_SIZE, SeedInfo, seedIdCode } from "../wire/mpl";
import { FIRST_MESSAGE, retireMessages } from "./buffer";
import { admit } from "./data";
import { Domain, findDomainByControlAddress } from "./domain";
import { isOwnIdWanted } from "./identity";
import { addSeed, findFreeSeed, findSeed, nextSeed, Seed, wantSeed } from "./seed-set";

const MAX_FRUITLESS_ANSWERS: u32 = 32;

export function tickControl(domain: Domain): void {
  if (!domain.isDue) return;
  retireMessages();
  for (let link = domain.nextLink(null); link; link = domain.nextLink(link)) {
    if (!domain.isSuppressed(domain.status.control, link)) sendControl(domain, link);
  }
  domain.expire(domain.status.control);
  if (domain.isQuiet) domain.greet();
}

function sendControl(domain: Domain, link: Link): void {
  beginIcmp(IcmpType.MplControl);
  for (let seed = nextSeed(domain, null); seed; seed = nextSeed(domain, seed)) putSeedInfo(seed);
  sendIcmp(link, link.linkLocal, domain.controlAddress);
}

function putSeedInfo(seed: Seed): void {
  const bitmapSize = (seed.span + 7) >> 3;
  putU8(seed.minSequence);
  putU8((bitmapSize << 2) | seedIdCode(seed.idSize));
  putBytes(seed.id, seed.idSize);
  for (let bits = seed.buffered; bits; bits <<= 8) putU8(<u32>(bits >> 56));
}

export function receiveControl(link: Link, packet: Ipv6Packet, message: IcmpMessage): Drop {
  const first = addressOf(message) + ICMP_HEADER_SIZE;
  const end = packet.end;
  let at = first;
  while (at + FIXED_FIELDS_SIZE <= end) at = changetype<SeedInfo>(at).end;
  if (at !== end) return Drop.Malformed;
  const domain = changetype<Domain>(findDomainByControlAddress(packet.destination));
  const drop = packet.destination.scope === <u32>Scope.Link ? admit(domain, link) : Drop.MplUnknownDomain;
  if (drop) return drop;

  retireMessages();
  let isInconsistent = false;
  for (let seed = nextSeed(domain, null); seed; seed = nextSeed(domain, seed)) {
    seed.heard = null;
    // A neighbour that knows no seed may have just started, and need to hear which numbers it used before.
    isInconsistent = first === end;
  }
  for (at = first; at < end; at = changetype<SeedInfo>(at).end) {
    if (hasNews(domain, packet, changetype<SeedInfo>(at))) isInconsistent = true;
  }
  if (offerMissing(domain) || (isInconsistent && mayAnswer(domain))) domain.resetControlTimer();
  else if (!isInconsistent && !domain.isQuiet) domain.hearConsistent(link);
  return Drop.None;
}

/**
 * Some differences never go away, such as a message that has run out of hops. Neighbours would then answer each other
 * every Imin, so after a while a running timer is left to run.
 */
function mayAnswer(domain: Domain): bool {
  return domain.fruitlessAnswers++ < MAX_FRUITLESS_ANSWERS || !domain.isRunning;
}

/** Whether the neighbour holds a message of this seed that we lack and could take. */
function hasNews(domain: Domain, packet: Ipv6Packet, info: SeedInfo): bool {
  wantSeed(packet, info.seedId, info.seedIdSize);
  // Neighbours remember what a restart made us forget: what we may have delivered, and which numbers we used.
  const isFromOurPast = domain.isQuiet || isOwnIdWanted(domain);
  let seed = findSeed(domain);
  if (!seed && isFromOurPast) seed = addSeed(domain, info.minSequence);
  if (seed) seed.heard = info;

  let isNews = false;
  for (let offset: u32 = 0; offset < info.bitCount; offset++) {
    if (!info.has(offset)) continue;
    if (!seed) return findFreeSeed() !== null;
    if (seed.hearOf(info.minSequence + offset)) isNews = true;
    if (isFromOurPast) seed.withholdThrough(info.minSequence + offset);
  }
  return isNews;
}

/** Starts the timer of each message that the neighbour lacks, and says whether there was one. */
function offerMissing(domain: Domain): bool {
  let isOffered = false;
  for (let message = FIRST_MESSAGE; message.exists; message = message.next) {
    if (message.seed.domain !== domain) continue;
    const info = message.seed.heard;
    if (info) {
      const offset: i32 = <i8>(<u32>message.sequence - info.minSequence);
      if (offset < 0 || info.has(offset)) continue;
    }
    if (message.offer()) isOffered = true;
  }
  return isOffered;
}
