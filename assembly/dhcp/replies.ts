/** What a Reply means to each exchange (RFC 8415 §18.2.10). */
import { ClientState, Notice } from "../generated/boundary";
import { DHCP_EXTENSIONS, RELAY } from "../limits";
import { requestSave } from "../node/saved";
import { afterSeconds, INFINITE, now, secondsUntil } from "../node/time";
import { Address } from "../wire/address";
import { OptionCode, Status } from "../wire/dhcpv6";
import { Option } from "../wire/options";
import { client, During, endExchange, isIn, link, Preferring, upstream } from "./client";
import { renewWithin, takeConfiguration } from "./configuration";
import { grantedSuffix, grantedT1S, grantedT2S, grantedTypes, hasUnwantedAddress, Walk, walkIas } from "./grant";
import { firstMatch, heldTypes, LEASES, longestLifetimeS, nextMatch, removeAll, Standing } from "./holdings";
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
export function receiveConfirmation(source: Address): void {
  if (hasStatus(Status.NotOnLink)) client.verdict = 1;
  if (statuses) return;
  noteUpstream(source);
  client.mustVerify = false;
  endExchange();
}

export function receiveInformation(serverId: Option, source: Address): void {
  const hasLeases = heldTypes() !== 0;
  if (!hasLeases) {
    const refreshS = max(findSeconds(OptionCode.InformationRefreshTime, DEFAULT_REFRESH_S), MIN_REFRESH_S);
    client.renewAt = afterSeconds(refreshS);
    client.rebindAt = afterSeconds(refreshS > INFINITE / 2 ? INFINITE : 2 * refreshS);
    client.isLeased = false;
  }
  accept(serverId, source);
  takeConfiguration(hasLeases ? longestLifetimeS() : INFINITE);
  if (!hasLeases) client.refreshAt = client.renewAt;
  if (DHCP_EXTENSIONS) {
    const suffix = findSuffix(options, optionsEnd, true);
    // With leases the suffix belongs to the IA_PD, of which this Reply says nothing.
    if (suffix || !hasLeases) setSuffix(suffix, find(OptionCode.SearchList));
  }
}

/** The Reply answers a Solicit, Request, Renew or Rebind, and has been surveyed. */
export function receiveLeases(serverId: Option, source: Address): void {
  const isExtending = isIn(During.Extending);
  if (DHCP_EXTENSIONS && preferredPrefixes() && isPreferenceRefused()) return;
  if (hasStatus(Status.NotOnLink) && !grantedTypes) forgetLeases();
  if (grantedTypes) removeAll(LEASES | Standing.Hint);
  walkIas(Walk.Take);

  if (isExtending && hasStatus(Status.NoBinding)) {
    accept(serverId, source);
    beginRequest();
  } else if (grantedTypes) bind(serverId, source);
  else if (!isExtending) {
    link.notify(Notice.NothingOffered);
    abandonServer();
  }
  // Otherwise nothing was extended. The exchange goes on as if no Reply had come, while any lease is left.
}

function isPreferenceRefused(): bool {
  const isIgnored = hasUnwantedAddress && !grantedTypes;
  if (hasStatus(Status.NotOnLink) || (hasStatus(OPTION_UNSUPPORTED) && heldTypes())) {
    client.preferring = Preferring.GivenUp;
    endExchange();
    return true;
  }
  if (isIgnored || hasStatus(OPTION_UNSUPPORTED)) client.preferring = Preferring.Refused;
  if (!hasStatus(OPTION_UNSUPPORTED)) return false;
  abandonServer();
  return true;
}

function bind(serverId: Option, source: Address): void {
  accept(serverId, source);
  client.renewAt = afterSeconds(grantedT1S);
  client.rebindAt = afterSeconds(grantedT2S);
  client.refreshAt = 0;
  client.passedOver = 0;
  client.isLeased = true;
  // An IA that the Reply left out is asked for again before it runs out.
  const leftOut = (client.wanted & ~grantedTypes) | Standing.Held;
  for (let lease = firstMatch(leftOut); lease; lease = nextMatch(leftOut, lease)) {
    renewWithin(secondsUntil(lease.validUntil));
  }
  takeConfiguration(longestLifetimeS());
  if (DHCP_EXTENSIONS) {
    findSuffix(options, optionsEnd, false);
    setSuffix(grantedSuffix, find(OptionCode.SearchList));
  }
  saveIfStale();
}

/** Ends the exchange, with this server as the client's own. */
function accept(serverId: Option, source: Address): void {
  if (!isCurrentServer(serverId)) requestSave();
  adoptServer(serverId);
  takeKey();
  noteUpstream(source);
  client.ordered = ClientState.Idle;
  client.mustRequest = false;
  client.mustVerify = false;
  endExchange();
}

/** The relay sends the way that answers come. */
function noteUpstream(source: Address): void {
  if (!RELAY) return;
  upstream.set(source);
  client.answeredAt = now;
}
