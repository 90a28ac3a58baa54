/** What a host makes of a router advertisement (RFC 4861 §6.3.4, RFC 4191 §3.1, RFC 8106 §5.3.1). */
import { AutoconfDuty, Drop, EntryKind, EventKind, LinkParameters, Notice, Origin } from "../generated/boundary";
import { beginDraft, draft } from "../node/entries";
import { INPUT } from "../node/input";
import { Link } from "../node/link";
import { ADDRESS_SIZE, Address, MAC_SIZE, UNSPECIFIED } from "../wire/address";
import { addressOf } from "../wire/bytes";
import { crc32 } from "../wire/crc32";
import { Ipv6Packet, MINIMUM_MTU } from "../wire/ipv6";
import { areNdOptionsWhole, findNdOption, ND_OPTION_UNIT, NdOptionType } from "../wire/nd";
import {
  LifetimeOption,
  MEDIUM_PREFERENCE,
  MtuOption,
  PrefixFlag,
  PrefixOption,
  preferenceOf,
  RouterAdvertisement,
} from "../wire/router";
import { learnFor } from "./learn";
import { hearFlags } from "./policy";
import { autoconfigure } from "./slaac";
import { stopSoliciting } from "./solicit";
import { configOf, SUBNET_LENGTH, scratch, stateOf } from "./state";

/** RFC 2464 §2. */
const ETHERNET_MTU: u32 = 1500;
/** RFC 4861 §6.2.1. */
const MAX_REACHABLE_MS: u32 = 3_600_000;
/** A forged Retrans Timer must not keep addresses tentative for weeks. */
const MAX_RETRANSMIT_MS: u32 = 60_000;

/** Of the advertisement at hand. `routerMac` is where the MAC stands in it, or 0. */
let routerMac: usize = 0;
let routerPreference: u32 = 0;
let routerLifetimeS: u32 = 0;

const parameters = changetype<LinkParameters>(memory.data(LinkParameters.SIZE, 8));

export function receiveAdvertisement(link: Link, packet: Ipv6Packet, message: RouterAdvertisement): Drop {
  if (!packet.source.isLinkLocal) return Drop.BadSource;
  if (!areNdOptionsWhole(message.options, packet.end)) return Drop.Malformed;

  const macOption = findNdOption(message.options, packet.end, NdOptionType.SourceLinkAddress);
  const preference = preferenceOf(message.flags);
  routerMac = macOption && macOption.size === ND_OPTION_UNIT ? macOption.body : 0;
  routerPreference = preference ? preference : MEDIUM_PREFERENCE;
  routerLifetimeS = message.routerLifetimeS;
  parameters.mtu = 0;

  if (routerLifetimeS) stopSoliciting(link);
  hearFlags(link, packet.source, message.flags);
  // Deprecated prefixes first: in a full table they make way for their successors.
  takeOptions(link, message.options, packet.end, true);
  takeOptions(link, message.options, packet.end, false);
  learnRoute(link, UNSPECIFIED, 0, routerPreference, routerLifetimeS);
  takeParameters(link, message);
  return Drop.None;
}

function routerAddress(): Address {
  return changetype<Ipv6Packet>(INPUT).source;
}

function takeOptions(link: Link, start: usize, end: usize, deprecatedPrefixes: bool): void {
  for (let at = start; at < end; at = changetype<PrefixOption>(at).end) {
    const option = changetype<PrefixOption>(at);
    const isDeprecatedPrefix = option.isPrefixInformation && !option.preferredS;
    if (isDeprecatedPrefix === deprecatedPrefixes && !takeOption(link, option)) {
      link.notifyAbout(Notice.RouterOptionIgnored, routerAddress());
    }
  }
}

/** Returns false for an invalid option. Unknown ones are skipped. */
function takeOption(link: Link, option: LifetimeOption): bool {
  const type = option.type;
  if (type === <u32>NdOptionType.PrefixInformation) return takePrefix(link, changetype<PrefixOption>(option));
  if (type === <u32>NdOptionType.RouteInformation) return takeRoute(link, option);
  if (type === <u32>NdOptionType.RecursiveDns) return takeDnsServers(link, option);
  if (type === <u32>NdOptionType.DnsSearchList) {
    if (!option.contentLength) return false;
    link.emit(EventKind.SearchList, option.lifetimeS, option.content, option.contentLength);
  } else if (type === <u32>NdOptionType.Mtu) {
    const mtu = changetype<MtuOption>(option).mtu;
    if (mtu < MINIMUM_MTU || mtu > ETHERNET_MTU) return false;
    parameters.mtu = mtu;
  }
  return true;
}

function isRoutable(prefix: Address): bool {
  return !prefix.isLinkLocal && !prefix.isMulticast;
}

function takePrefix(link: Link, option: PrefixOption): bool {
  const length = option.prefixLength;
  if (!option.isPrefixInformation || !length || length > 128 || !isRoutable(option.prefix)) return false;
  if (option.flags & PrefixFlag.OnLink) {
    beginDraft(EntryKind.Route, link, Origin.Advertisement, option.prefix, length);
    draft.preference = MEDIUM_PREFERENCE;
    learnFor(option.lifetimeS);
  }
  if (option.flags & PrefixFlag.Autonomous && configOf(link).duties & AutoconfDuty.Slaac) {
    if (length !== SUBNET_LENGTH || option.preferredS > option.lifetimeS) return false;
    autoconfigure(link, option, routerMac !== 0);
  }
  return true;
}

function takeRoute(link: Link, option: LifetimeOption): bool {
  const size = option.contentLength;
  const preference = preferenceOf(option.flags);
  if (size > ADDRESS_SIZE || option.prefixLength > size * 8 || !preference) return false;
  if (!option.prefixLength) {
    // It takes the place of what the header says.
    routerPreference = preference;
    routerLifetimeS = option.lifetimeS;
    return true;
  }
  memory.copy(addressOf(scratch), option.content, size);
  if (!isRoutable(scratch)) return false;
  learnRoute(link, scratch, option.prefixLength, preference, option.lifetimeS);
  return true;
}

function learnRoute(link: Link, prefix: Address, length: u32, preference: u32, lifetimeS: u32): void {
  beginDraft(EntryKind.Route, link, Origin.Advertisement, prefix, length);
  draft.via.set(routerAddress());
  draft.preference = preference;
  if (routerMac) memory.copy(draft.mac, routerMac, MAC_SIZE);
  learnFor(lifetimeS);
}

function takeDnsServers(link: Link, option: LifetimeOption): bool {
  if (!option.contentLength || option.contentLength % ADDRESS_SIZE) return false;
  for (let at = option.content; at < option.end; at += ADDRESS_SIZE) {
    if (changetype<Address>(at).isMulticast || !changetype<Address>(at).network) return false;
  }
  for (let at = option.content; at < option.end; at += ADDRESS_SIZE) {
    beginDraft(EntryKind.Dns, link, Origin.Advertisement, changetype<Address>(at), 128);
    learnFor(option.lifetimeS);
  }
  return true;
}

function takeParameters(link: Link, message: RouterAdvertisement): void {
  parameters.hopLimit = message.hopLimit;
  parameters.reachableMs = min(message.reachableMs, MAX_REACHABLE_MS);
  parameters.retransmitMs = min(message.retransmitMs, MAX_RETRANSMIT_MS);
  if (parameters.retransmitMs) link.retransmitMs = parameters.retransmitMs;
  const digest = crc32(addressOf(parameters), addressOf(parameters) + LinkParameters.SIZE);
  const state = stateOf(link);
  if (digest !== state.digest) link.emit(EventKind.LinkParameters, 0, addressOf(parameters), LinkParameters.SIZE);
  state.digest = digest;
}
