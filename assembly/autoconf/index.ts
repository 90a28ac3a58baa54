/** Router discovery and SLAAC on the links that have a router, and the router's part on those where we are it. */
import {
  AutoconfConfig,
  AutoconfDuty,
  DhcpStart,
  Drop,
  EntryKind,
  EntryState,
  EventKind,
  MAX_LINKS,
  Origin,
  Section,
} from "../generated/boundary";
import { firstEntry, nextEntry } from "../node/entries";
import { Link, linkAt } from "../node/link";
import { loadSection } from "../node/stored";
import { addressOf } from "../wire/bytes";
import { IcmpMessage, IcmpType } from "../wire/icmpv6";
import { Ipv6Packet } from "../wire/ipv6";
import { ALL_ROUTERS, RouterAdvertisement } from "../wire/router";
import { receiveSolicitation, tickAdvertising } from "./advertise";
import { sendAdvertisement } from "./advertisement";
import { carve, ND_VALID_LIMIT_S, sweepDerived } from "./carve";
import { receiveAdvertisement } from "./discovery";
import { doubtAdvertised } from "./learn";
import { generateUla, loadManualEntries } from "./manual";
import { applyPolicy, startDhcp } from "./policy";
import { gatherServers } from "./resolvers";
import { restoreSecret, saveSecret } from "./secret";
import { tickStableAddress } from "./slaac";
import { startSoliciting, tickSoliciting } from "./solicit";
import { config, configOf, LinkState, stateOf } from "./state";

let hasStopped: bool = false;

export function configure(): void {
  loadSection(Section.Autoconf, addressOf(config), AutoconfConfig.SIZE);
  loadManualEntries();
}

export function restore(): void {
  restoreSecret();
}

export function save(): void {
  saveSecret();
}

export function start(): void {
  for (let index: u32 = 0; index < MAX_LINKS; index++) {
    const link = linkAt(index);
    if (has(link, AutoconfDuty.Advertise)) link.setMembership(EventKind.Join, ALL_ROUTERS);
    if (has(link, AutoconfDuty.GenerateUla)) generateUla(link);
  }
}

export function followCarrier(link: Link): void {
  memory.fill(addressOf(stateOf(link)), 0, offsetof<LinkState>());
  if (link.isUp) doubtAdvertised(link);
  if (config.dhcpStart === <u32>DhcpStart.AtOnce) startDhcp(link);
}

/** A router solicitation or advertisement. Checksum, hop limit and code are checked, and its first four bytes exist. */
export function receive(link: Link, packet: Ipv6Packet, message: IcmpMessage): Drop {
  if (message.type === <u32>IcmpType.RouterSolicitation) {
    return has(link, AutoconfDuty.Advertise) ? receiveSolicitation(link, packet, addressOf(message)) : Drop.Foreign;
  }
  if (!has(link, AutoconfDuty.Discover)) return Drop.UnexpectedRouter;
  return receiveAdvertisement(link, packet, changetype<RouterAdvertisement>(message));
}

export function tick(): void {
  for (let index: u32 = 0; index < MAX_LINKS; index++) {
    if (has(linkAt(index), AutoconfDuty.Advertise)) carve(linkAt(index));
  }
  sweepDerived();
  for (let index: u32 = 0; index < MAX_LINKS; index++) {
    const link = linkAt(index);
    if (link.isUp && !hasStopped && has(link, AutoconfDuty.Discover | AutoconfDuty.Advertise)) tickLink(link);
  }
}

/** Hosts are told at once that their router is gone (RFC 4861 §6.2.5). */
export function stop(release: bool): void {
  hasStopped = true;
  for (let index: u32 = 0; index < MAX_LINKS; index++) {
    const link = linkAt(index);
    if (!has(link, AutoconfDuty.Advertise) || !stateOf(link).isReady) continue;
    sendAdvertisement(link, 0, release ? 0 : ND_VALID_LIMIT_S);
  }
}

function has(link: Link, duties: u32): bool {
  return (configOf(link).duties & duties) !== 0;
}

function tickLink(link: Link): void {
  const state = stateOf(link);
  const wasReady = state.isReady;
  const origins = tickAddresses(link);
  // Nothing is sent from the link-local address until it is known to be ours (RFC 7084 W-2).
  state.isReady = includes(origins, Origin.LinkLocal);
  if (has(link, AutoconfDuty.Discover)) {
    if (state.isReady) {
      if (!wasReady) startSoliciting(link);
      tickSoliciting(link);
    }
    applyPolicy(link, includes(origins, Origin.Advertisement), includes(origins, Origin.Dhcp));
  } else if (state.isReady) {
    gatherServers();
    tickAdvertising(link, wasReady);
  }
}

/** Returns a bit for each Origin that the link has an address of, or will have unless it is a duplicate. */
function tickAddresses(link: Link): u32 {
  let origins: u32 = 0;
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (entry.kind !== <u32>EntryKind.Address || entry.link !== link.index) continue;
    if (entry.origin === <u32>Origin.Advertisement) tickStableAddress(link, entry);
    const leastState = entry.origin === <u32>Origin.LinkLocal ? EntryState.Preferred : EntryState.Waiting;
    if (entry.state >= <u32>leastState) origins |= 1 << entry.origin;
  }
  return origins;
}

function includes(origins: u32, origin: Origin): bool {
  return <bool>((origins >> origin) & 1);
}
