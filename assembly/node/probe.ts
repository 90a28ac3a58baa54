/** The probes of duplicate address detection (RFC 4862 §5.4.2), with the nonce of RFC 7527. */
import { Entry, EntryState, EventKind } from "../generated/boundary";
import { AUTOCONF } from "../limits";
import { ADDRESS_SIZE, Address, MAC_SIZE, UNSPECIFIED } from "../wire/address";
import { addressOf } from "../wire/bytes";
import { IcmpType } from "../wire/icmpv6";
import { NdOptionType } from "../wire/nd";
import { linkAt } from "./link";
import { beginIcmp, putAddress, putNdOption, putU32, sendIcmp } from "./output";
import { fillRandom } from "./random";
import { afterMs } from "./time";

/** RETRANS_TIMER (RFC 4861 §10). */
const DEFAULT_RETRANSMIT_MS: u32 = 1000;
const SOLICITED_NODE_PREFIX_SIZE: u32 = 13;

const SOLICITED_NODE = memory.data<u8>([0xff, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0xff, 0, 0, 0]);

/** An Address entry has no next hop, so this lives in its `via`. Its nonce is in `mac`. */
@unmanaged
export class Probe {
  /** The family may set it in a draft, to delay the first probe. */
  dueAt: u64;
  remaining: u32;
  /** Free for the family that made the entry. */
  spare: u32;
}

export function probeOf(entry: Entry): Probe {
  return changetype<Probe>(entry.via);
}

export function isProbing(entry: Entry): bool {
  return entry.state === <u32>EntryState.Tentative || entry.state === <u32>EntryState.Optimistic;
}

/** RFC 4291 §2.7.1. Good until the next call. */
export function solicitedNodeOf(address: Address): Address {
  const tail = ADDRESS_SIZE - SOLICITED_NODE_PREFIX_SIZE;
  memory.copy(SOLICITED_NODE + SOLICITED_NODE_PREFIX_SIZE, addressOf(address) + SOLICITED_NODE_PREFIX_SIZE, tail);
  return changetype<Address>(SOLICITED_NODE);
}

export function startProbing(entry: Entry, state: EntryState): void {
  const link = linkAt(entry.link);
  if (!isProbing(entry)) link.setMembership(EventKind.Join, solicitedNodeOf(entry.address));
  entry.state = state;
  probeOf(entry).remaining = link.config.dadTransmits;
  fillRandom(entry.mac, MAC_SIZE);
}

/** Call it before the state changes. */
export function stopProbing(entry: Entry): void {
  if (isProbing(entry)) linkAt(entry.link).setMembership(EventKind.Leave, solicitedNodeOf(entry.address));
}

export function sendProbe(entry: Entry): void {
  const link = linkAt(entry.link);
  beginIcmp(IcmpType.NeighbourSolicitation);
  putU32(0);
  putAddress(entry.address);
  putNdOption(NdOptionType.Nonce, entry.mac);
  sendIcmp(link, UNSPECIFIED, solicitedNodeOf(entry.address));
  probeOf(entry).remaining--;
  probeOf(entry).dueAt = afterMs(AUTOCONF && link.retransmitMs ? link.retransmitMs : DEFAULT_RETRANSMIT_MS);
}
