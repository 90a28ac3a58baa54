/** The MLDv2 querier of each LAN (RFC 3810 §7.6). Of several routers, only the querier forwards (RFC 4605 §3). */
import { Drop, MAX_LINKS, Role } from "../generated/boundary";
import { Link } from "../node/link";
import { beginIcmp, cursor, outputPacket, putAddress, putU32, reserve, seal, transmit } from "../node/output";
import { afterSeconds, isDue, SECOND } from "../node/time";
import { Address, ALL_NODES, UNSPECIFIED } from "../wire/address";
import { addressOf, writeU32 } from "../wire/bytes";
import { findHopOption, HopOptionType } from "../wire/hop-option";
import { IcmpMessage, IcmpType } from "../wire/icmpv6";
import { ExtensionHeader, Ipv6Packet, MIN_EXTENSION_HEADER_SIZE, Protocol } from "../wire/ipv6";
import {
  isLowerAddress,
  ListenerMessage,
  ListenerReport,
  MLD_HOP_LIMIT,
  MLD_V1_SIZE,
  QUERY_V2_SIZE,
  REPORT_HEADER_SIZE,
  RecordType,
} from "../wire/mld";
import { findGroup, groupAt, groupCount, indexOf } from "./groups";
import { applyRecord, Membership, membershipOf } from "./listeners";

/** The defaults of RFC 3810 §9. */
const ROBUSTNESS: u32 = 2;
const QUERY_INTERVAL_S: u32 = 125;
const QUERY_RESPONSE_S: u32 = 10;
const LAST_LISTENER_INTERVAL_S: u32 = 1;

@unmanaged
class Querier {
  /** While another router is the querier, this is when it counts as gone. */
  generalQueryAt: u64;
  groupQueryAt: u64;
  /** The other querier's robustness times its interval, or 0 while we are the querier. */
  otherPeriodS: u32;
  /** One bit for each group to ask about at `groupQueryAt`, and one for each to ask about again after that. */
  askOnce: u8;
  askTwice: u8;
  hasStarted: bool;
}

const QUERIER_SIZE: u32 = (<u32>offsetof<Querier>() + 7) & ~7;
const QUERIERS = memory.data(MAX_LINKS * QUERIER_SIZE, 8);

function querierOf(link: Link): Querier {
  return changetype<Querier>(QUERIERS + link.index * QUERIER_SIZE);
}

function isServed(link: Link): bool {
  return groupCount !== 0 && link.role === <u32>Role.Lan;
}

export function isQuerier(link: Link): bool {
  return !querierOf(link).otherPeriodS;
}

export function restartQuerier(link: Link): void {
  memory.fill(addressOf(querierOf(link)), 0, QUERIER_SIZE);
}

export function tickQuerier(link: Link): void {
  if (!isServed(link) || !link.isUp) return;
  const querier = querierOf(link);
  if (isDue(querier.generalQueryAt)) {
    querier.generalQueryAt = afterSeconds(querier.hasStarted ? QUERY_INTERVAL_S : QUERY_INTERVAL_S / 4);
    querier.hasStarted = true;
    querier.otherPeriodS = 0;
    sendQuery(link, ALL_NODES, UNSPECIFIED, QUERY_RESPONSE_S);
  }
  if (querier.askOnce && isDue(querier.groupQueryAt)) {
    for (let index: u32 = 0; index < groupCount; index++) {
      const address = groupAt(index).address;
      if ((<u32>querier.askOnce >> index) & 1) sendQuery(link, address, address, LAST_LISTENER_INTERVAL_S);
    }
    querier.askOnce = querier.askTwice;
    querier.askTwice = 0;
    querier.groupQueryAt = afterSeconds(LAST_LISTENER_INTERVAL_S);
  }
}

/** No query lists sources: the answer to one about the whole group says all that such a query would learn. */
function sendQuery(link: Link, destination: Address, group: Address, responseS: u32): void {
  beginIcmp(IcmpType.ListenerQuery);
  putU32((responseS * SECOND) << 16);
  putAddress(group);
  putU32((ROBUSTNESS << 24) | (QUERY_INTERVAL_S << 16));
  seal(link.linkLocal, destination, Protocol.Icmpv6, MLD_HOP_LIMIT);

  // The checksum does not cover the hop-by-hop header, so that goes in afterwards.
  const header = outputPacket.payload;
  reserve(MIN_EXTENSION_HEADER_SIZE);
  memory.copy(header + MIN_EXTENSION_HEADER_SIZE, header, QUERY_V2_SIZE);
  writeU32(header, 0, (Protocol.Icmpv6 << 24) | (HopOptionType.RouterAlert << 8) | 2);
  writeU32(header, 4, HopOptionType.PadN << 8);
  outputPacket.setHeader(<u32>(cursor - header), Protocol.HopByHop, MLD_HOP_LIMIT);
  transmit(link);
}

/** The headers are whole and the checksum is right. */
export function receiveListenerMessage(link: Link, packet: Ipv6Packet, icmp: IcmpMessage): Drop {
  if (!isServed(link)) return Drop.Foreign;
  // RFC 3810 §5.1.14, §5.2.13. Our own stack's reports are about what the border joined, not what a listener wants.
  if (!packet.source.isLinkLocal || packet.source.equals(link.linkLocal)) return Drop.BadSource;
  if (packet.hopLimit !== MLD_HOP_LIMIT || packet.nextHeader !== <u32>Protocol.HopByHop) return Drop.Malformed;
  if (!findHopOption(changetype<ExtensionHeader>(packet.payload), HopOptionType.RouterAlert)) return Drop.Malformed;

  const size = <u32>(packet.end - addressOf(icmp));
  if (icmp.type === <u32>IcmpType.ListenerReport) {
    const report = changetype<ListenerReport>(icmp);
    if (size < REPORT_HEADER_SIZE || !report.isWhole(packet.end)) return Drop.Truncated;
    for (let left = report.recordCount, record = report.firstRecord; left; left--) {
      if (record.type - 1 < <u32>RecordType.Block)
        hearRecord(link, record.group, record.type, record.sources, record.sourceCount);
      record = record.next;
    }
    return Drop.None;
  }

  const message = changetype<ListenerMessage>(icmp);
  if (size < MLD_V1_SIZE) return Drop.Truncated;
  if (icmp.type !== <u32>IcmpType.ListenerQuery)
    hearVersionOne(link, message.group, icmp.type === <u32>IcmpType.ListenerDone);
  else if (size !== MLD_V1_SIZE && size < QUERY_V2_SIZE) return Drop.Malformed;
  else if (isLowerAddress(packet.source, link.linkLocal)) yieldTo(querierOf(link), message, size);
  return Drop.None;
}

/** RFC 3810 §7.6.2. The other querier's robustness and interval become ours (§5.1.8, §5.1.9). */
function yieldTo(querier: Querier, query: ListenerMessage, size: u32): void {
  const periodS = size === MLD_V1_SIZE ? 0 : query.robustness * query.queryIntervalS;
  querier.otherPeriodS = periodS ? periodS : ROBUSTNESS * QUERY_INTERVAL_S;
  querier.generalQueryAt = afterSeconds(querier.otherPeriodS + QUERY_RESPONSE_S / 2);
}

function hearRecord(link: Link, address: Address, type: u32, sources: usize, count: u32): Membership | null {
  const group = findGroup(address);
  if (!group) return null;
  const querier = querierOf(link);
  const listeningS = max(querier.otherPeriodS, ROBUSTNESS * QUERY_INTERVAL_S) + QUERY_RESPONSE_S;
  if (applyRecord(group, link, type, sources, count, listeningS) && !querier.otherPeriodS) {
    querier.askTwice |= <u8>((<u32>1) << indexOf(group));
    querier.askOnce |= querier.askTwice;
  }
  return membershipOf(group, link);
}

/** RFC 3810 §8.3.2. */
function hearVersionOne(link: Link, address: Address, isDone: bool): void {
  const membership = hearRecord(link, address, isDone ? RecordType.ToInclude : RecordType.IsExclude, 0, 0);
  if (membership && !isDone) membership.versionOneUntil = membership.excludeUntil;
}
