/**
 * The client's state machine. Messages, timers and policy only change what the client knows; each tick then works out
 * the one state that follows from it, and begins a new exchange if that is not the current one.
 */
import { ClientState, ClientStatus, EventKind, LeaseType } from "../generated/boundary";
import { AUTOCONF, DHCP_EXTENSIONS } from "../limits";
import { DhcpPolicy } from "../node/link";
import { isDue, tickAgain } from "../node/time";
import { addressOf } from "../wire/bytes";
import { client, config, During, endExchange, hasPassed, isIn, link, Preferring } from "./client";
import { dropConfiguration } from "./configuration";
import { ADDRESSES, giveBackAll, heldTypes, LEASES, Standing, sortsOf } from "./holdings";
import { followMacLease } from "./mac";
import { actOnVerdict, giveUp } from "./outcomes";
import { beginExchange, isExhausted, transmit } from "./retransmission";

/** Solicits that go unanswered before a client on a link with only the O flag asks for information. */
const SOLICITS_BEFORE_INFORMING: u32 = 3;

let isStopping: bool = false;
/** The LeaseType bits to release on the way out. */
let releasedOnStop: u32 = 0;

export function stop(release: bool): void {
  isStopping = true;
  releasedOnStop = release ? LEASES : 0;
}

export function tickClient(): void {
  giveBackAll(releasedOnStop | (policy() & DhcpPolicy.Release && policy() & DhcpPolicy.NoAddresses ? ADDRESSES : 0));
  followPolicy();
  if (client.isLeased && !sortsOf(LEASES | Standing.Held)) loseLeases();
  if (DHCP_EXTENSIONS && link.isUp) followMacLease();

  const state = chooseState();
  if (state !== client.state) {
    client.state = state;
    beginExchange();
    link.emit(EventKind.Client, state, addressOf(client), ClientStatus.SIZE);
    tickAgain();
  }
  if (!isIn(During.AnyExchange) || !isDue(client.sendAt)) return;
  if (client.verdict) actOnVerdict();
  else if (isExhausted(isStopping)) giveUp();
  else transmit();
}

function policy(): u32 {
  return AUTOCONF ? link.dhcpPolicy : 0;
}

function followPolicy(): void {
  let wanted = config.leaseTypes & (DHCP_EXTENSIONS ? LEASES : LEASES & ~LeaseType.Mac);
  if (policy() & DhcpPolicy.NoAddresses) wanted &= ~ADDRESSES;
  if (wanted & ~client.wanted) {
    // A bound client asks for the new IA in a Renew (RFC 8415 §18.2.4).
    client.renewAt = 0;
    if (isIn(During.AskingForLeases)) endExchange();
  }
  client.wanted = wanted;
  if (!AUTOCONF) return;

  // A flag that turns on says that a server is there now, so a Solicit does not sit out its back-off.
  const flags = policy() & (DhcpPolicy.ManagedAdvertised | DhcpPolicy.OnlyOtherAdvertised);
  const hasBackedOff = isIn(During.Soliciting) && client.transmissions > SOLICITS_BEFORE_INFORMING;
  if (flags & ~client.advertisedFlags && hasBackedOff) endExchange();
  client.advertisedFlags = flags;
}

function loseLeases(): void {
  dropConfiguration();
  if (DHCP_EXTENSIONS) client.preferring = Preferring.Asking;
  client.ordered = ClientState.Idle;
}

function chooseState(): ClientState {
  if (!link.isUp) return ClientState.Idle;
  if (sortsOf(LEASES | Standing.ToDecline)) return ClientState.Declining;
  if (sortsOf(LEASES | Standing.ToRelease)) return ClientState.Releasing;
  if (isStopping || policy() & DhcpPolicy.Hold) return ClientState.Idle;
  if (AUTOCONF && !client.wanted) client.mustRequest = false;
  if (client.mustRequest) return ClientState.Requesting;
  const held = heldTypes();
  if (held) return stateWithLeases(held);

  client.mustVerify = false;
  const mayInform = !(policy() & DhcpPolicy.NoInformation);
  if (client.wanted) return mayInform && fallsBack() ? ClientState.Informing : ClientState.Soliciting;
  if (!mayInform) return ClientState.Idle;
  if (!hasPassed(client.refreshAt)) return client.ordered ? ClientState.Informing : ClientState.Informed;
  // From now on any server may answer: the one that sent a Reconfigure may be gone.
  client.ordered = ClientState.Idle;
  return ClientState.Informing;
}

function stateWithLeases(held: u32): ClientState {
  if (client.mustVerify) return held & ~ADDRESSES ? ClientState.Rebinding : ClientState.Confirming;
  if (hasPassed(client.rebindAt) || client.ordered === ClientState.Rebinding) return ClientState.Rebinding;
  if (hasPassed(client.renewAt)) return ClientState.Renewing;
  return client.ordered ? client.ordered : ClientState.Bound;
}

/** Where routers say O without M the server may be stateless, and would never answer a Solicit. */
function fallsBack(): bool {
  if (!AUTOCONF || !(policy() & DhcpPolicy.OnlyOtherAdvertised) || !hasPassed(client.refreshAt)) return false;
  if (isIn(During.Informing)) return true;
  if (!isIn(During.Soliciting) || client.verdict) return false;
  return client.refreshAt !== 0 || client.transmissions >= SOLICITS_BEFORE_INFORMING;
}
