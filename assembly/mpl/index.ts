/** The MPL forwarder (RFC 7731), as the coordinator and the border see it. */
import { Drop, MAX_MPL_DOMAINS, MplConfig, MplDomainConfig, MplSaved, Section } from "../generated/boundary";
import { Link } from "../node/link";
import { putOption } from "../node/output";
import { loadSection } from "../node/stored";
import { NEVER } from "../node/time";
import { addressOf } from "../wire/bytes";
import { Ipv6Packet } from "../wire/ipv6";
import { FIRST_MESSAGE } from "./buffer";
import { tickControl } from "./control";
import { config, domainAt, findDomain } from "./domain";
import { deriveSeedId } from "./identity";
import { activate, proposed, proposeInitial } from "./membership";
import { originate } from "./originate";
import { suspendIfStale } from "./parameters";

export { receiveControl } from "./control";
export { arrival, receiveData } from "./data";
export { domainAt, findDomain } from "./domain";
export { ownAddress } from "./identity";
export { checkDomain, originate, originateEmpty } from "./originate";
export { applyParameters } from "./parameters";

export function configure(): void {
  loadSection(Section.Mpl, addressOf(config), MplConfig.SIZE);
  config.seedIdCode &= 3;
  for (let index: u32 = 0; index < MAX_MPL_DOMAINS; index++) {
    loadSection(Section.MplDomain + index, addressOf(domainAt(index).config), MplDomainConfig.SIZE);
  }
}

export function restore(): void {
  for (let index: u32 = 0; index < MAX_MPL_DOMAINS; index++) {
    const domain = domainAt(index);
    loadSection(Section.MplDomain + index, addressOf(domain.saved), MplSaved.SIZE);
    domain.nextSequence = domain.saved.reservedUpTo;
    domain.quietUntil = NEVER;
  }
}

export function save(): void {
  for (let index: u32 = 0; index < MAX_MPL_DOMAINS; index++) {
    putOption(Section.MplDomain + index, addressOf(domainAt(index).saved), MplSaved.SIZE);
  }
}

export function start(): void {
  for (let index: u32 = 0; index < MAX_MPL_DOMAINS; index++) {
    const domain = domainAt(index);
    proposeInitial(domain);
    if (domain.config.links && proposed.address.isMulticast) activate(domain);
  }
}

/** Even at a first start, delivers nothing that is in the mesh already. Call it after `start`. */
export function withholdBacklog(): void {
  for (let index: u32 = 0; index < MAX_MPL_DOMAINS; index++) {
    const domain = domainAt(index);
    domain.quietUntil = NEVER;
    if (!domain.saved.quietMs) domain.saved.quietMs = domainAt(0).neededQuietMs;
  }
}

export function followCarrier(link: Link): void {
  for (let index: u32 = 0; index < MAX_MPL_DOMAINS; index++) {
    const domain = domainAt(index);
    if (!link.isUp || !domain.includes(link)) continue;
    deriveSeedId(link);
    domain.greet();
  }
}

export function tick(): void {
  for (let index: u32 = 0; index < MAX_MPL_DOMAINS; index++) {
    suspendIfStale(domainAt(index));
    tickControl(domainAt(index));
  }
  for (let message = FIRST_MESSAGE; message.exists; message = message.next) {
    if (!message.isDue) continue;
    message.transmit();
    message.expire(message.seed.domain.status.data);
    message.seed.keepAlive();
  }
}

/** A whole packet from a local application. A group that is no domain travels through the first, in a tunnel. */
export function seed(datagram: Ipv6Packet): Drop {
  const domain = findDomain(datagram.destination);
  return originate(domain ? domain : domainAt(0), datagram, 0);
}
