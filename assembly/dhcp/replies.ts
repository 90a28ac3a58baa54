/** What a Reply means to each exchange (RFC 8415 §18.2.10). */
import { ClientState, Notice } from "../generated/boundary";
import { DHCP_EXTENSIONS } from "../limits";
import { requestSave } from "../node/saved";
import { afterSeconds, INFINITE, now, secondsUntil } from "../node/time";
import { Address } from "../wire/address";
import { OptionCode, Status } from "../wire/dhcpv6";
import { Option } from "../wire/options";
import { Client, EXTENDING, Preferring } from "./client";
import { renewWithin, takeConfiguration } from "./configuration";
import { grant, Walk, walkIas } from "./grant";
import { firstMatch, heldTypes, LEASES, nextMatch, removeAll, Standing } from "./holdings";
import { find, findSeconds, hasStatus, OPTION_UNSUPPORTED, options, optionsEnd, statuses } from "./incoming";
import { abandonServer, beginRequest, forgetLeases } from "./outcomes";
import { preferredPrefixes } from "./preferred-prefix";
import { takeKey } from "./reconfigure";
import { saveIfStale } from "./saved";
import { adoptServer, isCurrentServer } from "./servers";
import { findSuffix, setSuffix } from "./suffix";

/** IRT_DEFAULT and IRT_MINIMUM (RFC 8415 §7.6). */
const DEFAULT_REFRESH_S: u32 = 86400;
const MIN_REFRESH_S: u32 = 600;

/** One Success outweighs any NotOnLink, so that waits until the next transmission is due (RFC 8415 §18.2.10.3). */
export function receiveConfirmation(client: Client, source: Address): void {
  if (hasStatus(Status.NotOnLink)) client.verdict = 1;
  if (statuses) return;
  client.upstream.set(source);
  client.mustVerify = false;
  client.endExchange();
}

export function receiveInformation(client: Client, serverId: Option, source: Address): void {
  if (statuses) return;
  const hasLeases = heldTypes(client) !== 0;
  if (!hasLeases) {
    const refreshS = max(findSeconds(OptionCode.InformationRefreshTime, DEFAULT_REFRESH_S), MIN_REFRESH_S);
    client.renewAt = afterSeconds(refreshS);
    client.rebindAt = afterSeconds(refreshS > INFINITE / 2 ? INFINITE : 2 * refreshS);
    client.isLeased = false;
  }
  accept(client, serverId, source);
  takeConfiguration(client, hasLeases ? longestLifetimeS(client) : INFINITE);
  if (!hasLeases) client.refreshAt = client.renewAt;
  if (DHCP_EXTENSIONS) {
    const suffix = findSuffix(client, options, optionsEnd, true);
    // With leases the suffix belongs to the IA_PD, of which this Reply says nothing.
    if (suffix || !hasLeases) setSuffix(client, suffix, find(OptionCode.SearchList));
  }
}

/** The Reply answers a Solicit, Request, Renew or Rebind, and has been surveyed. */
export function receiveLeases(client: Client, serverId: Option, source: Address): void {
  const isExtending = client.isIn(EXTENDING);
  if (DHCP_EXTENSIONS && preferredPrefixes(client) && isPreferenceRefused(client)) return;
  if (!isExtending && hasStatus(Status.NotOnLink) && !grant.types) forgetLeases(client);
  if (grant.types) removeAll(client, LEASES | Standing.Hint);
  walkIas(client, Walk.Take);

  if (isExtending && hasStatus(Status.NoBinding)) {
    accept(client, serverId, source);
    beginRequest(client);
  } else if (grant.types) bind(client, serverId, source);
  else if (!isExtending) {
    client.link.notify(Notice.NothingOffered);
    abandonServer(client);
  }
  // Otherwise nothing was extended. The exchange goes on as if no Reply had come, while any lease is left.
}

function isPreferenceRefused(client: Client): bool {
  const isIgnored = grant.hasUnwantedAddress && !grant.types;
  if (hasStatus(Status.NotOnLink) || (hasStatus(OPTION_UNSUPPORTED) && heldTypes(client))) {
    client.preferring = Preferring.GivenUp;
    client.endExchange();
    return true;
  }
  if (isIgnored || hasStatus(OPTION_UNSUPPORTED)) client.preferring = Preferring.Refused;
  if (!hasStatus(OPTION_UNSUPPORTED)) return false;
  abandonServer(client);
  return true;
}

function bind(client: Client, serverId: Option, source: Address): void {
  accept(client, serverId, source);
  client.renewAt = afterSeconds(grant.t1S);
  client.rebindAt = afterSeconds(grant.t2S);
  client.refreshAt = 0;
  client.passedOver = 0;
  client.isLeased = true;
  // An IA that the Reply left out is asked for again before it runs out.
  const leftOut = (client.wanted & ~grant.types) | Standing.Held;
  for (let lease = firstMatch(client, leftOut); lease; lease = nextMatch(client, leftOut, lease)) {
    renewWithin(client, secondsUntil(lease.validUntil));
  }
  takeConfiguration(client, longestLifetimeS(client));
  if (DHCP_EXTENSIONS) {
    findSuffix(client, options, optionsEnd, false);
    setSuffix(client, grant.suffix, find(OptionCode.SearchList));
  }
  saveIfStale();
}

/** Ends the exchange, with this server as the client's own. */
function accept(client: Client, serverId: Option, source: Address): void {
  if (!isCurrentServer(client, serverId)) requestSave();
  adoptServer(client, serverId);
  takeKey(client);
  client.upstream.set(source);
  client.answeredAt = now;
  client.ordered = ClientState.Idle;
  client.mustRequest = false;
  client.mustVerify = false;
  client.endExchange();
}

function longestLifetimeS(client: Client): u32 {
  let longestS: u32 = 0;
  for (
    let lease = firstMatch(client, LEASES | Standing.Held);
    lease;
    lease = nextMatch(client, LEASES | Standing.Held, lease)
  ) {
    longestS = max(longestS, secondsUntil(lease.validUntil));
  }
  return longestS;
}
