import { randomBelow } from "../node/random";
import { afterMs, now, SECOND } from "../node/time";
import { TRANSACTION_ID_MASK } from "../wire/dhcpv6";
import { client, config, During, isIn } from "./client";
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
const REQUEST_COUNT: u32 = 10;
/** REL_MAX_RC and DEC_MAX_RC. It is also as many Confirms as fit in CNF_MAX_RD. */
const SHORT_COUNT: u32 = 4;
/** A client that is shutting down may end its Release early (RFC 8415 §18.2.7). */
const STOPPING_COUNT: u32 = 2;

/** Ten at once and one every two seconds: never more than 20 in 20 seconds. */
const TOKEN_INTERVAL_MS: u32 = 2 * SECOND;
const TOKEN_BURST_MS: u32 = 9 * TOKEN_INTERVAL_MS;

export function beginExchange(): void {
  client.transactionId = randomBelow(TRANSACTION_ID_MASK);
  client.transmissions = 0;
  client.verdict = 0;
  // These are the messages that a whole network sends when power or carrier comes back.
  const isDelayed = isIn(During.Soliciting | verifying() | (client.ordered ? 0 : During.Informing));
  const earliest = isIn(During.Soliciting) && client.retryAt > now ? client.retryAt : now;
  client.sendAt = earliest + randomBelow(isDelayed ? MAX_DELAY_MS : 0);
}

/** The states that keep the times of a Confirm: a Rebind does so while it checks the link (RFC 8415 §18.2.12). */
function verifying(): u32 {
  return client.mustVerify ? During.Confirming | During.Rebinding : 0;
}

/** Renew and Rebind end by T2 and by the lifetimes, which states.ts sees to. */
export function isExhausted(isStopping: bool): bool {
  // An Information-request that interrupts soliciting must not hold it up.
  const isCounted = isIn(During.Requesting | During.GivingBack | verifying() | (client.wanted ? During.Informing : 0));
  const count = isStopping ? STOPPING_COUNT : isIn(During.Requesting) ? REQUEST_COUNT : SHORT_COUNT;
  return isCounted && client.transmissions >= count;
}

export function transmit(): void {
  if (!hasToken(client.tokensFullAt, TOKEN_BURST_MS)) {
    client.sendAt = client.tokensFullAt - TOKEN_BURST_MS;
    return;
  }
  client.tokensFullAt = takeToken(client.tokensFullAt, TOKEN_INTERVAL_MS);
  let timeoutMs = client.retransmitMs;
  if (client.transmissions++) {
    const maxMs = maxTimeoutS() * SECOND;
    timeoutMs += jittered(timeoutMs);
    if (timeoutMs > maxMs) timeoutMs = jittered(maxMs);
  } else {
    client.startedAt = now;
    timeoutMs = firstTimeoutMs();
  }
  client.retransmitMs = timeoutMs;
  client.sendAt = afterMs(timeoutMs);
  client.maximaHeard = 0;
  sendMessage();
}

function firstTimeoutMs(): u32 {
  // Advertise messages are collected for strictly longer than IRT (RFC 8415 §18.2.1).
  if (isIn(During.Soliciting)) return SECOND + 1 + randomBelow(SECOND / 10);
  return jittered(isIn(During.Extending & ~verifying()) ? EXTEND_TIMEOUT_MS : SECOND);
}

function maxTimeoutS(): u32 {
  if (isIn(During.Soliciting)) return client.solicitMaxS;
  if (isIn(During.Informing)) return client.informMaxS;
  if (isIn(verifying())) return CONFIRM_MAX_S;
  return min(isIn(During.Requesting) ? REQUEST_MAX_S : EXTEND_MAX_S, config.maxRetransmitS);
}

/** Within a tenth either way. */
function jittered(ms: u32): u32 {
  return ms - ms / 10 + randomBelow(ms / 5);
}
