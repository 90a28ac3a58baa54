/** How an exchange ends when it brings no lease: by a refusal, or by no answer. */
import { ClientState } from "../generated/boundary";
import { AUTOCONF, DHCP_EXTENSIONS } from "../limits";
import { requestSave } from "../node/saved";
import { afterSeconds } from "../node/time";
import { backOff, client, During, endExchange, isIn, renewBy } from "./client";
import { LEASES, removeAll, Standing } from "./holdings";
import { givePreferenceUpIfExhausted } from "./preferred-prefix";
import { passOver } from "./servers";

export function beginRequest(): void {
  if (DHCP_EXTENSIONS) givePreferenceUpIfExhausted();
  client.mustRequest = true;
  endExchange();
}

/** Another server is sought: by Solicit, or by Rebind while leases last. */
export function abandonServer(): void {
  passOver();
  backOff();
  client.renewAt = client.retryAt;
  client.rebindAt = client.retryAt;
  client.mustRequest = false;
  endExchange();
}

/** They are of no use on this link, not even as hints. */
export function forgetLeases(): void {
  removeAll(LEASES | Standing.Held | Standing.Hint);
  requestSave();
}

/** Ends a Release or a Decline, answered or not. A declined lease is asked for again (RFC 8415 §18.2.8). */
export function finishGivingBack(): void {
  if (isIn(During.Declining)) {
    backOff();
    renewBy(client.retryAt);
  }
  removeAll(LEASES | Standing.Marked);
  requestSave();
  endExchange();
}

/** Leases outlast an unanswered Confirm (RFC 8415 §18.2.3). */
export function giveUp(): void {
  if (isIn(During.GivingBack)) finishGivingBack();
  else if (isIn(During.Requesting)) abandonServer();
  else {
    if (AUTOCONF && isIn(During.Informing)) client.refreshAt = afterSeconds(client.informMaxS);
    client.mustVerify = false;
    client.ordered = ClientState.Idle;
    endExchange();
  }
}

/** The time for collecting answers is over, and some came. */
export function actOnVerdict(): void {
  if (isIn(During.Soliciting)) beginRequest();
  else {
    forgetLeases();
    endExchange();
  }
}
