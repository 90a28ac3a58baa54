/** Router solicitation (RFC 4861 §6.3.7). */
import { DhcpStart } from "../generated/boundary";
import { Link } from "../node/link";
import { beginIcmp, putNdOption, putU32, sendIcmp } from "../node/output";
import { randomBelow } from "../node/random";
import { afterMs, isDue, NEVER } from "../node/time";
import { IcmpType } from "../wire/icmpv6";
import { NdOptionType } from "../wire/nd";
import { ALL_ROUTERS } from "../wire/router";
import { startDhcp } from "./policy";
import { config, stateOf } from "./state";

/** RFC 4861 §10. */
const MAX_RTR_SOLICITATIONS: u32 = 3;
const MAX_RTR_SOLICITATION_DELAY_MS: u32 = 1000;
const RTR_SOLICITATION_INTERVAL_MS: u32 = 4000;

export function startSoliciting(link: Link): void {
  const state = stateOf(link);
  state.remaining = MAX_RTR_SOLICITATIONS;
  state.dueAt = afterMs(randomBelow(MAX_RTR_SOLICITATION_DELAY_MS));
}

/** A default router has answered. One that spoke before it was asked is still asked once: it may have more to say. */
export function stopSoliciting(link: Link): void {
  const state = stateOf(link);
  if (state.remaining < MAX_RTR_SOLICITATIONS) state.dueAt = NEVER;
}

export function tickSoliciting(link: Link): void {
  const state = stateOf(link);
  if (!isDue(state.dueAt)) return;
  if (!state.remaining) {
    state.dueAt = NEVER;
    if (!state.flagsHeldUntil && config.dhcpStart === <u32>DhcpStart.WithoutRouter) startDhcp(link);
    return;
  }
  beginIcmp(IcmpType.RouterSolicitation);
  putU32(0);
  putNdOption(NdOptionType.SourceLinkAddress, link.mac);
  sendIcmp(link, link.linkLocal, ALL_ROUTERS);
  state.dueAt = afterMs(--state.remaining ? RTR_SOLICITATION_INTERVAL_MS : MAX_RTR_SOLICITATION_DELAY_MS);
}
