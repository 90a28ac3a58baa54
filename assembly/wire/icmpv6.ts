import { readU8 } from "./bytes";

export const ICMP_HEADER_SIZE: u32 = 4;
export const ICMP_CHECKSUM_OFFSET: u32 = 2;

export const enum IcmpType {
  ListenerQuery = 130,
  ListenerReportV1 = 131,
  ListenerDone = 132,
  RouterSolicitation = 133,
  RouterAdvertisement = 134,
  NeighbourSolicitation = 135,
  NeighbourAdvertisement = 136,
  ListenerReport = 143,
  MplControl = 159,
}

/** RFC 4443 §2.1. */
@unmanaged
export class IcmpMessage {
  get type(): u32 {
    return readU8(this, 0);
  }
  get code(): u32 {
    return readU8(this, 1);
  }
}
