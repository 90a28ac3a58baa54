/** The choice among the servers that answer a Solicit (RFC 8415 §18.2.9). */
import { LeaseType, Notice } from "../generated/boundary";
import { DHCP_EXTENSIONS } from "../limits";
import { readU8 } from "../wire/bytes";
import { OptionCode, Status } from "../wire/dhcpv6";
import { Option } from "../wire/options";
import { client, link } from "./client";
import { grantedTypes, Walk, walkIas } from "./grant";
import { LEASES, removeAll, Standing } from "./holdings";
import { find, hasStatus } from "./incoming";
import { beginRequest } from "./outcomes";
import { adoptServer, isPassedOver } from "./servers";

/** A rank holds, from its top bit down: these two, the server's preference, and how many kinds of IA it fills. */
const NOT_PASSED_OVER: u32 = 1 << 12;
const LACKS_NO_MAC: u32 = 1 << 11;
const PREFERENCE_SHIFT: u32 = 3;

const WITHOUT_RESERVE: u32 = NOT_PASSED_OVER | LACKS_NO_MAC;
const UNBEATABLE: u32 = WITHOUT_RESERVE | (255 << PREFERENCE_SHIFT);

/** Of the message just surveyed, which grants something. */
export function rankOf(serverId: Option): u32 {
  const preference = find(OptionCode.Preference);
  let rank = popcnt(grantedTypes);
  if (preference && preference.length === 1) rank |= readU8(preference.body, 0) << PREFERENCE_SHIFT;
  // A server without a MAC in a wanted quadrant is the last resort (RFC 8948 §3.1).
  if (!DHCP_EXTENSIONS || !(client.wanted & ~grantedTypes & LeaseType.Mac)) rank |= LACKS_NO_MAC;
  return isPassedOver(serverId.body, serverId.length) ? rank : rank | NOT_PASSED_OVER;
}

/** Whether a Reply with Rapid Commit ends the search. Otherwise it counts as an offer. */
export function isGoodEnough(rank: u32): bool {
  return rank >= WITHOUT_RESERVE || client.transmissions > 1;
}

/** It grants nothing, so the Solicit goes on as it would have; but without hints that the server objects to. */
export function ignoreOffer(): void {
  link.notify(Notice.NothingOffered);
  if (hasStatus(Status.NotOnLink) && !client.verdict) removeAll(LEASES | Standing.Hint);
}

export function considerOffer(serverId: Option, rank: u32): void {
  if (rank <= client.verdict) return;
  client.verdict = rank;
  adoptServer(serverId);
  removeAll(grantedTypes | Standing.Hint);
  walkIas(Walk.KeepOffer);
  if (rank >= UNBEATABLE || client.transmissions > 1) beginRequest();
}
