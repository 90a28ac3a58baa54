/**
 * The client's state machine. Messages, timers and policy only change what the client knows; each tick then works out
 * the one state that follows from it, and begins a new exchange if that is not the current one.
 */
import { ClientState, ClientStatus, EventKind, LeaseType } from "../generated/boundary";
import { AUTOCONF, DHCP_EXTENSIONS } from "../limits";
import { DhcpPolicy } from "../node/link";
import { isDue, tickAgain } from "../node/time";
import { addressOf } from "../wire/bytes";
import { Client, FOR_LEASES, hasPassed, Preferring, SENDING } from "./client";
import { dropConfiguration } from "./configuration";
import { ADDRESSES, giveBackAll, heldTypes, LEASES, Standing, sortsOf } from "./holdings";
import { followMacLease } from "./mac";
import { actOnVerdict, giveUp } from "./outcomes";
import { beginExchange, isExhausted, transmit } from "./retransmission";

/** Solicits that go unanswered before a client on a link with only the O flag asks for information. */
const SOLICITS_BEFORE_INFORMING: u32 = 3;

export function tickClient(client: Client, isStopping: bool): void {
  followPolicy(client);
  if (client.isLeased && !sortsOf(client, LEASES | Standing.Held)) loseLeases(client);
  if (DHCP_EXTENSIONS && client.link.isUp) followMacLease(client);

  const state = chooseState(client, isStopping);
  if (state !== client.state) {
    client.state = state;
    if (client.isIn(SENDING)) beginExchange(client);
    client.link.emit(EventKind.Client, state, addressOf(client), ClientStatus.SIZE);
    tickAgain();
  }
  if (!client.isIn(SENDING) || !isDue(client.sendAt)) return;
  if (client.verdict) actOnVerdict(client);
  else if (isExhausted(client, isStopping)) giveUp(client);
  else transmit(client);
}

function policyOf(client: Client): u32 {
  return AUTOCONF ? client.link.dhcpPolicy : 0;
}

function followPolicy(client: Client): void {
  let wanted = client.config.leaseTypes & (DHCP_EXTENSIONS ? LEASES : LEASES & ~LeaseType.Mac);
  if (policyOf(client) & DhcpPolicy.NoAddresses) {
    wanted &= ~ADDRESSES;
    if (policyOf(client) & DhcpPolicy.Release) giveBackAll(client, ADDRESSES);
  }
  if (wanted & ~client.wanted) {
    // A bound client asks for the new IA in a Renew (RFC 8415 §18.2.4).
    client.renewAt = 0;
    if (client.isIn(FOR_LEASES)) client.endExchange();
  }
  client.wanted = wanted;

  // A flag that turns on says that a server is there now, so a Solicit does not sit out its back-off.
  const flags = policyOf(client) & (DhcpPolicy.ManagedAdvertised | DhcpPolicy.OnlyOtherAdvertised);
  const hasBackedOff = client.state === ClientState.Soliciting && client.transmissions > SOLICITS_BEFORE_INFORMING;
  if (flags & ~client.advertisedFlags && hasBackedOff) client.endExchange();
  client.advertisedFlags = flags;
}

function loseLeases(client: Client): void {
  dropConfiguration(client);
  client.preferring = Preferring.Asking;
  client.ordered = ClientState.Idle;
}

function chooseState(client: Client, isStopping: bool): ClientState {
  if (!client.link.isUp) return ClientState.Idle;
  if (sortsOf(client, LEASES | Standing.ToDecline)) return ClientState.Declining;
  if (sortsOf(client, LEASES | Standing.ToRelease)) return ClientState.Releasing;
  if (isStopping || policyOf(client) & DhcpPolicy.Hold) return ClientState.Idle;
  if (!client.wanted) client.mustRequest = false;
  if (client.mustRequest) return ClientState.Requesting;
  const held = heldTypes(client);
  if (held) return stateWithLeases(client, held);

  client.mustVerify = false;
  const mayInform = client.config.asksInformation !== 0 && !(policyOf(client) & DhcpPolicy.NoInformation);
  if (client.wanted) return mayInform && fallsBack(client) ? ClientState.Informing : ClientState.Soliciting;
  if (!mayInform) return ClientState.Idle;
  return client.ordered || hasPassed(client.refreshAt) ? ClientState.Informing : ClientState.Informed;
}

function stateWithLeases(client: Client, held: u32): ClientState {
  if (client.mustVerify) return held & ~ADDRESSES ? ClientState.Rebinding : ClientState.Confirming;
  if (hasPassed(client.rebindAt) || client.ordered === ClientState.Rebinding) return ClientState.Rebinding;
  if (hasPassed(client.renewAt)) return ClientState.Renewing;
  return client.ordered ? client.ordered : ClientState.Bound;
}

/** Where routers say O without M the server may be stateless, and would never answer a Solicit. */
function fallsBack(client: Client): bool {
  if (!(policyOf(client) & DhcpPolicy.OnlyOtherAdvertised) || !hasPassed(client.refreshAt)) return false;
  if (client.state === ClientState.Informing) return true;
  if (client.state !== ClientState.Soliciting || client.verdict) return false;
  return client.refreshAt !== 0 || client.transmissions >= SOLICITS_BEFORE_INFORMING;
}
