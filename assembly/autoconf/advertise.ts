/** When a downstream link is sent an advertisement (RFC 4861 §6.2.4, §6.2.6). */
import { Drop } from "../generated/boundary";
import { Link } from "../node/link";
import { randomBelow } from "../node/random";
import { afterMs, isDue, now } from "../node/time";
import { Ipv6Packet } from "../wire/ipv6";
import { areNdOptionsWhole, findNdOption, NdOptionType } from "../wire/nd";
import { SOLICITATION_SIZE } from "../wire/router";
import { digestOfAdvertisement, sendAdvertisement } from "./advertisement";
import { ND_VALID_LIMIT_S } from "./carve";
import { config, stateOf } from "./state";

/** RFC 4861 §10. */
const MAX_INITIAL_RTR_ADVERTISEMENTS: u32 = 3;
const MAX_INITIAL_RTR_ADVERT_INTERVAL_MS: u32 = 16_000;
const MIN_DELAY_BETWEEN_RAS_MS: u32 = 3000;
const MAX_RA_DELAY_TIME_MS: u32 = 500;

export function receiveSolicitation(link: Link, packet: Ipv6Packet, message: usize): Drop {
  const options = message + SOLICITATION_SIZE;
  if (!areNdOptionsWhole(options, packet.end)) return Drop.Malformed;
  if (packet.source.isUnspecified && findNdOption(options, packet.end, NdOptionType.SourceLinkAddress)) {
    return Drop.Malformed;
  }
  const state = stateOf(link);
  state.dueAt = min(state.dueAt, max(state.quietUntil, now) + randomBelow(MAX_RA_DELAY_TIME_MS));
  return Drop.None;
}

export function tickAdvertising(link: Link, wasReady: bool): void {
  const state = stateOf(link);
  const digest = digestOfAdvertisement(link);
  // When the link is ready, and after every change: as soon as the rate limit allows, then a few times more.
  if (!wasReady || digest !== state.digest) {
    state.remaining = MAX_INITIAL_RTR_ADVERTISEMENTS;
    state.dueAt = state.quietUntil;
  }
  state.digest = digest;
  if (!isDue(state.dueAt)) return;

  sendAdvertisement(link, ND_VALID_LIMIT_S, ND_VALID_LIMIT_S);
  let intervalMs = max(config.minIntervalMs + randomBelow(config.intervalSpreadMs), MIN_DELAY_BETWEEN_RAS_MS);
  if (state.remaining && --state.remaining) intervalMs = min(intervalMs, MAX_INITIAL_RTR_ADVERT_INTERVAL_MS);
  state.dueAt = afterMs(intervalMs);
  state.quietUntil = afterMs(MIN_DELAY_BETWEEN_RAS_MS);
}
