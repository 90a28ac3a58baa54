/** How an exchange ends when it brings no lease: by a refusal, or by no answer. */
import { ClientState } from "../generated/boundary";
import { DHCP_EXTENSIONS } from "../limits";
import { requestSave } from "../node/saved";
import { afterSeconds } from "../node/time";
import { Client, GIVING_BACK } from "./client";
import { LEASES, removeAll, Standing } from "./holdings";
import { givePreferenceUpIfExhausted } from "./preferred-prefix";
import { passOver } from "./servers";

export function beginRequest(client: Client): void {
  if (DHCP_EXTENSIONS) givePreferenceUpIfExhausted(client);
  client.mustRequest = true;
  client.endExchange();
}

/** Another server is sought: by Solicit, or by Rebind while leases last. */
export function abandonServer(client: Client): void {
  passOver(client);
  client.backOff();
  client.renewAt = client.retryAt;
  client.rebindAt = client.retryAt;
  client.mustRequest = false;
  client.endExchange();
}

/** They are of no use on this link, not even as hints. */
export function forgetLeases(client: Client): void {
  removeAll(client, LEASES | Standing.Held | Standing.Hint);
  requestSave();
}

/** Ends a Release or a Decline, answered or not. A declined lease is asked for again (RFC 8415 §18.2.8). */
export function finishGivingBack(client: Client): void {
  if (client.state === ClientState.Declining) {
    client.backOff();
    client.renewBy(client.retryAt);
  }
  removeAll(client, LEASES | Standing.Marked);
  requestSave();
  client.endExchange();
}

/** Leases outlast an unanswered Confirm (RFC 8415 §18.2.3). */
export function giveUp(client: Client): void {
  if (client.isIn(GIVING_BACK)) finishGivingBack(client);
  else if (client.state === ClientState.Requesting) abandonServer(client);
  else {
    if (client.state === ClientState.Informing) client.refreshAt = afterSeconds(client.informMaxS);
    client.mustVerify = false;
    client.ordered = ClientState.Idle;
    client.endExchange();
  }
}

/** The time for collecting answers is over, and some came. */
export function actOnVerdict(client: Client): void {
  if (client.state === ClientState.Soliciting) beginRequest(client);
  else {
    forgetLeases(client);
    client.endExchange();
  }
}
