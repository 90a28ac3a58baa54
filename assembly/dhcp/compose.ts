/** Builds and sends the message of a client's state (RFC 8415 §18.2.1 to §18.2.8). */
import { Entry, LeaseType, Template } from "../generated/boundary";
import { DHCP_EXTENSIONS } from "../limits";
import { beginUdp, closeOption, openOption, putOption, putU16, putU32, reserve, sendUdp } from "../node/output";
import { now } from "../node/time";
import { ADDRESS_SIZE, MAC_SIZE } from "../wire/address";
import { addressOf, writeU8, writeU32 } from "../wire/bytes";
import { ALL_RELAYS_AND_SERVERS, OptionCode } from "../wire/dhcpv6";
import {
  ETHERNET_BLOCK,
  EXTRA_MACS_AT,
  excludedSize,
  formatOf,
  IaFormat,
  PREFIX_LENGTH_AT,
  writeExcluded,
} from "../wire/dhcpv6-leases";
import { OPTION_HEADER_SIZE } from "../wire/options";
import { Port } from "../wire/udp";
import { client, config, During, isForOneServer, isIn, link, server } from "./client";
import { ADDRESSES, firstMatch, LEASES, mark, nextMatch, Standing, sortsOf } from "./holdings";
import { ownDuid } from "./identity";
import { putPreferredPrefixes } from "./preferred-prefix";
import { putTemplate, settings } from "./settings";

const ELAPSED_TIME_UNIT_MS: u32 = 10;
const LINK_HOP_LIMIT: u32 = 1;

export function sendMessage(): void {
  beginUdp(Port.DhcpClient, Port.DhcpServer);
  // Each state that sends has the number of its message.
  putU32((client.state << 24) | client.transactionId);
  const duid = ownDuid();
  putOption(OptionCode.ClientId, duid.body, duid.length);
  if (isForOneServer()) putOption(OptionCode.ServerId, server.duid, server.duidLength);
  putU32((OptionCode.ElapsedTime << 16) | sizeof<u16>());
  putU16(<u32>min<u64>((now - client.startedAt) / ELAPSED_TIME_UNIT_MS, u16.MAX_VALUE));
  if (isIn(During.Soliciting) && settings.rapidCommit) putU32(OptionCode.RapidCommit << 16);

  if (isIn(During.Informing)) putTemplate(Template.InformationOptions);
  else {
    const asks = isIn(During.AskingForLeases);
    if (asks) putTemplate(Template.LeaseOptions);
    const query = leasesToName();
    for (let types = asks ? client.wanted : sortsOf(query); types; types &= types - 1) {
      putIa(formatOf(types), query & ~LEASES, asks);
    }
    // One that turns up later needs an exchange of its own.
    if (isIn(During.GivingBack)) mark(query);
  }
  sendUdp(link, link.linkLocal, ALL_RELAYS_AND_SERVERS, LINK_HOP_LIMIT);
}

function leasesToName(): u32 {
  if (isIn(During.Releasing)) return LEASES | Standing.ToRelease;
  if (isIn(During.Declining)) return LEASES | Standing.ToDecline;
  return client.wanted | Standing.Held | (isIn(During.Soliciting | During.Requesting) ? Standing.Hint : 0);
}

/** T1, T2 and all lifetimes are sent as 0 (RFC 8415 §21.4, §21.6). */
function putIa(format: IaFormat, standing: u32, asks: bool): void {
  const ia = openOption(format.iaCode);
  writeU32(reserve(format.iaSize), 0, config.iaid);
  const query = format.type | standing;
  let lease = firstMatch(query);
  if (!lease) putWish(format);
  for (; lease; lease = nextMatch(query, lease)) putLease(format, lease);
  if (DHCP_EXTENSIONS && format.type & ADDRESSES) putPreferredPrefixes();
  if (DHCP_EXTENSIONS && asks && format.type === LeaseType.Mac) putTemplate(Template.MacOptions);
  closeOption(ia);
}

/** A lease of all zeros carries the prefix length (RFC 8168 §3.1) or the size of the block (RFC 8947 §7). */
function putWish(format: IaFormat): void {
  if (format.type === LeaseType.Prefix && config.prefixLength) putBlankLease(format, config.prefixLength);
  if (DHCP_EXTENSIONS && format.type === LeaseType.Mac) putBlankLease(format, settings.extraMacs);
}

function putLease(format: IaFormat, lease: Entry): void {
  const isMac = DHCP_EXTENSIONS && format.type === LeaseType.Mac;
  const body = putBlankLease(format, isMac ? lease.metric : lease.prefixLength);
  memory.copy(body + format.addressAt, addressOf(lease.address), isMac ? MAC_SIZE : ADDRESS_SIZE);
  // A prefix goes back with the one excluded from it (RFC 6603 §6.1). Saved state could hold any length.
  const excluded = format.type === LeaseType.Prefix && isIn(During.Releasing) ? lease.metric : 0;
  if (!DHCP_EXTENSIONS || excluded <= lease.prefixLength || excluded > 128) return;
  const size = excludedSize(excluded, lease.prefixLength);
  putU32((OptionCode.PrefixExclude << 16) | size);
  writeExcluded(reserve(size), lease.via, excluded, lease.prefixLength);
  closeOption(body - OPTION_HEADER_SIZE);
}

/** `size` is a prefix's length, or the number of extra MACs. Returns the option's body. */
function putBlankLease(format: IaFormat, size: u32): usize {
  putU32(((<u32>format.leaseCode) << 16) | format.leaseSize);
  const body = reserve(format.leaseSize);
  if (format.type === LeaseType.Prefix) writeU8(body, PREFIX_LENGTH_AT, size);
  if (DHCP_EXTENSIONS && format.type === LeaseType.Mac) {
    writeU32(body, 0, ETHERNET_BLOCK);
    writeU32(body, EXTRA_MACS_AT, size);
  }
  return body;
}
