/** What stable and temporary SLAAC addresses share. */
import { Entry, EntryKind } from "../generated/boundary";
import { Link } from "../node/link";
import { Probe, probeOf } from "../node/probe";
import { Address } from "../wire/address";
import { addressOf } from "../wire/bytes";
import { isAdvertised } from "./learn";

export function isFormedIn(entry: Entry, link: Link, prefix: Address): bool {
  const isOnLink = entry.kind === <u32>EntryKind.Address && entry.link === link.index;
  return isOnLink && isAdvertised(entry) && entry.address.network === prefix.network;
}

/** A stable address keeps these in the spare word of its `Probe`. */
@unmanaged
export class StableAddress {
  /** RFC 7217 §5. */
  dadCounter: u8;
  /** Temporary addresses of this prefix that were duplicates, in a row. */
  temporaryFailures: u8;
  /** The last temporary address found no room. The next advertisement brings another try. */
  lacksRoom: bool;
}

export function stableOf(entry: Entry): StableAddress {
  return changetype<StableAddress>(addressOf(probeOf(entry)) + offsetof<Probe>("spare"));
}
