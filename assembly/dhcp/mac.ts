/** Leased MAC addresses (RFC 8947) and their quadrants (RFC 8948). */
import { Entry, LeaseType } from "../generated/boundary";
import { changeMac, readMac } from "../node/mac";
import { afterSeconds } from "../node/time";
import { addressOf, readU8, readU32 } from "../wire/bytes";
import { client, config, link, renewBy } from "./client";
import { firstMatch, nextMatch, Standing } from "./holdings";
import { settings } from "./settings";

const GROUP_BIT: u32 = 1;
const LOCAL_BIT: u32 = 2;
/** The largest block that an entry can describe, less one. */
export const MAX_EXTRA_MACS: u32 = u16.MAX_VALUE;
/** Time for the host to change over, and for the new link-local address to be probed. */
const RENEW_AFTER_CHANGE_S: u32 = 2;

/** A block must hold only unicast addresses that share their first byte (RFC 8947 §12). */
export function isSoundBlock(first: usize, extra: u32): bool {
  const runsOver = readU8(first, 1) === 0xff && extra > ~readU32(first, 2);
  return extra <= MAX_EXTRA_MACS && !runsOver && !(readU8(first, 0) & GROUP_BIT) && readMac(first) !== 0;
}

export function isInWantedQuadrant(mac: usize): bool {
  const byte = readU8(mac, 0);
  // The identifier is the Y bit, then the Z bit (RFC 8948 §1).
  const quadrant = ((byte >> 1) & 2) | ((byte >> 3) & 1);
  return !settings.quadrants || ((byte & LOCAL_BIT) !== 0 && ((settings.quadrants >> quadrant) & 1) !== 0);
}

/** Notes the MAC that the link came up with, to go back to when a lease ends. */
export function noteOwnMac(): void {
  const query = LeaseType.Mac | Standing.Held | Standing.Hint | Standing.ToRelease;
  client.isOnLeasedMac = false;
  for (let block = firstMatch(query); block; block = nextMatch(query, block)) {
    if (firstMacOf(block) === link.macBits) client.isOnLeasedMac = true;
  }
  if (client.isOnLeasedMac) return;
  if (settings.startsOnRandomMac && config.leaseTypes & LeaseType.Mac) changeMac(link, client.ownMac);
  client.ownMac = link.macBits;
}

/** Keeps the link on its leased MAC for as long as the lease lasts, and no longer (RFC 8947 §10). */
export function followMacLease(): void {
  const block = settings.usesMac ? firstMatch(LeaseType.Mac | Standing.Held) : null;
  if (block ? firstMacOf(block) !== link.macBits : client.isOnLeasedMac) {
    changeMac(link, block ? firstMacOf(block) : client.ownMac);
    // The server must learn the new link-local address to send a Reconfigure (RFC 9915 §18.2.4).
    renewBy(afterSeconds(RENEW_AFTER_CHANGE_S));
  }
  client.isOnLeasedMac = block !== null;
}

function firstMacOf(block: Entry): u64 {
  return readMac(addressOf(block.address));
}
