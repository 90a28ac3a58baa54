/** When a message is sent again, and when the client gives up (RFC 8415 §7.6, §14.1, §15). */
import { ClientState } from "../generated/boundary";
import { random } from "../host";
import { randomBelow } from "../node/random";
import { afterMs, now, SECOND } from "../node/time";
import { TRANSACTION_ID_MASK } from "../wire/dhcpv6";
import { Client, EXTENDING } from "./client";
import { sendMessage } from "./compose";
import { hasToken, takeToken } from "./rate-limit";

/** SOL_MAX_DELAY, CNF_MAX_DELAY and INF_MAX_DELAY. */
const MAX_DELAY_MS: u32 = SECOND;
/** REN_TIMEOUT and REB_TIMEOUT. Every other IRT is one second. */
const EXTEND_TIMEOUT_MS: u32 = 10 * SECOND;
/** REN_MAX_RT and REB_MAX_RT. Release and Decline have no MRT, and end before they reach this one. */
const EXTEND_MAX_S: u32 = 600;
const REQUEST_MAX_S: u32 = 30;
const CONFIRM_MAX_S: u32 = 4;
const CONFIRM_DURATION_MS: u32 = 10 * SECOND;
const REQUEST_COUNT: u32 = 10;
/** REL_MAX_RC and DEC_MAX_RC; also for an Information-request that interrupts soliciting. */
const SHORT_COUNT: u32 = 4;
/** A client that is shutting down may end its Release early (RFC 8415 §18.2.7). */
const STOPPING_COUNT: u32 = 2;

/** Ten at once and one every two seconds: never more than 20 in 20 seconds. */
const TOKEN_INTERVAL_MS: u32 = 2 * SECOND;
const TOKEN_BURST_MS: u32 = 9 * TOKEN_INTERVAL_MS;

export function beginExchange(client: Client): void {
  client.transactionId = random() & TRANSACTION_ID_MASK;
  client.transmissions = 0;
  client.verdict = 0;
  const isSoliciting = client.state === ClientState.Soliciting;
  // These are the messages that a whole network sends when power or carrier comes back.
  const isDelayed = isSoliciting || isVerifying(client) || (client.state === ClientState.Informing && !client.ordered);
  client.sendAt = max(now, isSoliciting ? client.retryAt : 0) + randomBelow(isDelayed ? MAX_DELAY_MS : 0);
}

/** A Rebind that checks the link keeps the times of a Confirm (RFC 8415 §18.2.12). */
export function isVerifying(client: Client): bool {
  return client.mustVerify && client.isIn((1 << ClientState.Confirming) | (1 << ClientState.Rebinding));
}

/** Renew and Rebind end by T2 and by the lifetimes, which states.ts sees to. */
export function isExhausted(client: Client, isStopping: bool): bool {
  const sent = client.transmissions;
  if (isVerifying(client)) return sent !== 0 && now >= client.startedAt + CONFIRM_DURATION_MS;
  if (client.state === ClientState.Requesting) return sent >= REQUEST_COUNT;
  if (client.state === ClientState.Informing) return client.wanted !== 0 && sent >= SHORT_COUNT;
  return client.state >= ClientState.Releasing && sent >= (isStopping ? STOPPING_COUNT : SHORT_COUNT);
}

export function transmit(client: Client): void {
  if (!hasToken(client.tokensFullAt, TOKEN_BURST_MS)) {
    client.sendAt = client.tokensFullAt - TOKEN_BURST_MS;
    return;
  }
  client.tokensFullAt = takeToken(client.tokensFullAt, TOKEN_INTERVAL_MS);
  if (!client.transmissions++) client.startedAt = now;
  client.maximaHeard = 0;
  sendMessage(client);
  client.retransmitMs = nextTimeoutMs(client);
  client.sendAt = afterMs(client.retransmitMs);
  if (isVerifying(client)) client.sendAt = min(client.sendAt, client.startedAt + CONFIRM_DURATION_MS);
}

function nextTimeoutMs(client: Client): u32 {
  if (client.transmissions === 1) {
    // Advertise messages are collected for strictly longer than IRT (RFC 8415 §18.2.1).
    if (client.state === ClientState.Soliciting) return SECOND + 1 + randomBelow(SECOND / 10);
    return jittered(client.isIn(EXTENDING) && !client.mustVerify ? EXTEND_TIMEOUT_MS : SECOND);
  }
  const doubledMs = client.retransmitMs + jittered(client.retransmitMs);
  const maxMs = maxTimeoutS(client) * SECOND;
  return doubledMs > maxMs ? jittered(maxMs) : doubledMs;
}

function maxTimeoutS(client: Client): u32 {
  if (client.state === ClientState.Soliciting) return client.solicitMaxS;
  if (client.state === ClientState.Informing) return client.informMaxS;
  if (isVerifying(client)) return CONFIRM_MAX_S;
  return min(client.state === ClientState.Requesting ? REQUEST_MAX_S : EXTEND_MAX_S, client.config.maxRetransmitS);
}

/** Within a tenth either way. */
function jittered(ms: u32): u32 {
  return ms - ms / 10 + randomBelow(ms / 5);
}
