/** The MPL forwarder (RFC 7731), as the coordinator and the border see it. */
import {
  DomainState,
  Drop,
  MAX_MPL_DOMAINS,
  MplConfig,
  MplDomainConfig,
  MplSaved,
  Section,
} from "../generated/boundary";
import { Link } from "../node/link";
import { putOption } from "../node/output";
import { loadSection } from "../node/stored";
import { isDue, NEVER } from "../node/time";
import { addressOf } from "../wire/bytes";
import { Ipv6Packet } from "../wire/ipv6";
import { FIRST_MESSAGE } from "./buffer";
import { tickControl } from "./control";
import { config, domainAt, findDomain } from "./domain";
import { deriveSeedId } from "./identity";
import { deactivate } from "./membership";
import { originate } from "./originate";
import { update } from "./parameters";

export { receiveControl } from "./control";
export { arrival, receiveData } from "./data";
export { checkDomain, domainAt, findDomain, withholdBacklog } from "./domain";
export { ownAddress } from "./identity";
export { originate, originateEmpty } from "./originate";
export { applyParameters } from "./parameters";

const DOMAIN_CONFIGS_SIZE: u32 = MAX_MPL_DOMAINS * MplDomainConfig.SIZE;
const DOMAIN_CONFIGS = memory.data(DOMAIN_CONFIGS_SIZE, 8);
const SAVED_SIZE: u32 = MAX_MPL_DOMAINS * MplSaved.SIZE;
const SAVED = memory.data(SAVED_SIZE, 4);

export function configure(): void {
  loadSection(Section.Mpl, addressOf(config), MplConfig.SIZE);
  loadSection(Section.MplDomains, DOMAIN_CONFIGS, DOMAIN_CONFIGS_SIZE);
}

export function restore(): void {
  loadSection(Section.Mpl, SAVED, SAVED_SIZE);
}

export function save(): void {
  putOption(Section.Mpl, SAVED, SAVED_SIZE);
}

export function start(): void {
  for (let index: u32 = 0; index < MAX_MPL_DOMAINS; index++) {
    const domain = domainAt(index);
    domain.config = changetype<MplDomainConfig>(DOMAIN_CONFIGS + index * MplDomainConfig.SIZE);
    domain.saved = changetype<MplSaved>(SAVED + index * MplSaved.SIZE);
    domain.nextSequence = domain.saved.reservedUpTo;
    domain.quietUntil = NEVER;
    update(domain, domain.config.initial.address);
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
    const domain = domainAt(index);
    // RFC 7774 §2.2.
    if (isDue(domain.freshUntil)) deactivate(domain, DomainState.Suspended);
    tickControl(domain);
  }
  for (let message = FIRST_MESSAGE; message.exists; message = message.next) {
    if (!message.isDue) continue;
    message.transmit();
    message.expire(message.parameters);
    message.seed.keepAlive();
  }
}

/** A whole packet from a local application. A group that is no domain travels through the first, in a tunnel. */
export function seed(datagram: Ipv6Packet): Drop {
  const domain = findDomain(datagram.destination);
  return originate(domain ? domain : domainAt(0), datagram, 0);
}
