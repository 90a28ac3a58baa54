/** The DHCPv6 message and its numbers (RFC 8415 §7, §8, §21). */
import { Address } from "./address";
import { addressOf, readU8, readU16, readU32 } from "./bytes";
import { findOption, Option } from "./options";

export const MESSAGE_HEADER_SIZE: u32 = 4;
export const TRANSACTION_ID_MASK: u32 = 0xff_ffff;
export const HARDWARE_ETHERNET: u32 = 1;

export const ALL_RELAYS_AND_SERVERS = changetype<Address>(
  memory.data<u8>([0xff, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 2]),
);

export const enum MessageType {
  Solicit = 1,
  Advertise = 2,
  Renew = 5,
  Rebind = 6,
  Reply = 7,
  Reconfigure = 10,
  InformationRequest = 11,
  RelayForward = 12,
  RelayReply = 13,
}

export const enum OptionCode {
  ClientId = 1,
  ServerId = 2,
  IaNa = 3,
  IaTa = 4,
  IaAddress = 5,
  Preference = 7,
  ElapsedTime = 8,
  RelayMessage = 9,
  Authentication = 11,
  Status = 13,
  RapidCommit = 14,
  InterfaceId = 18,
  ReconfigureMessage = 19,
  DnsServers = 23,
  SearchList = 24,
  IaPd = 25,
  IaPrefix = 26,
  InformationRefreshTime = 32,
  PrefixExclude = 67,
  SolMaxRt = 82,
  InfMaxRt = 83,
  IaLl = 138,
  LinkLayerAddress = 139,
}

export const enum Status {
  Success = 0,
  UnspecFail = 1,
  NoAddrsAvail = 2,
  NoBinding = 3,
  NotOnLink = 4,
  UseMulticast = 5,
  NoPrefixAvail = 6,
}

export const STATUS_CODE_SIZE: u32 = 2;

@unmanaged
export class Message {
  get type(): u32 {
    return readU8(this, 0);
  }
  get transactionId(): u32 {
    return readU32(this, 0) & TRANSACTION_ID_MASK;
  }
  get options(): usize {
    return addressOf(this) + MESSAGE_HEADER_SIZE;
  }
}

/** The Status Code option among whole options, unless it is missing, too short to read or says Success. */
export function findFailure(start: usize, end: usize): Option | null {
  const status = findOption(start, end, OptionCode.Status);
  return status && status.length >= STATUS_CODE_SIZE && readU16(status.body, 0) ? status : null;
}
