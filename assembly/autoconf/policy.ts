/** What the M and O flags mean for a link's DHCPv6 client. */
import { FlagOff, Notice } from "../generated/boundary";
import { DhcpPolicy, Link } from "../node/link";
import { afterSeconds, now } from "../node/time";
import { Address } from "../wire/address";
import { readU32 } from "../wire/bytes";
import { RouterFlag } from "../wire/router";
import { config, stateOf } from "./state";

/** Each has the value of the DhcpPolicy bit that holds it back. */
const enum Method {
  Addresses = 1,
  Information = 2,
  Both = Addresses | Information,
}

/** The greatest MaxRtrAdvInterval (RFC 4861 §6.2.1): a router that still sets a flag says so within this time. */
const FLAG_HOLD_S: u32 = 1800;

/** With `DhcpStart.AtOnce` when the link comes up, and with `WithoutRouter` when no router has answered. */
export function startDhcp(link: Link): void {
  const state = stateOf(link);
  state.wanted = Method.Both;
  state.hasDhcpStarted = true;
}

/**
 * A flag counts from the first advertisement that has it. It stops counting when the router that set it takes it back.
 * Where routers disagree, or one flaps, it stops only when nobody has set it for FLAG_HOLD_S.
 */
export function hearFlags(link: Link, router: Address, flags: u32): void {
  const state = stateOf(link);
  // M makes O redundant (RFC 4861 §4.2).
  const offered: u32 = flags & RouterFlag.Managed ? Method.Both : flags & RouterFlag.Other ? Method.Information : 0;
  const sender = readU32(router, 12) | (1 << 31);
  const turnedOn = offered & ~state.offered;
  const turnedOff = state.offered & ~offered;

  if (turnedOff) {
    state.flagsContestedUntil = afterSeconds(FLAG_HOLD_S);
    if (sender !== state.flagSetter && state.flagsHeldUntil > now) {
      if (!state.isDisputed) link.notifyAbout(Notice.FlagsDisagree, router);
      state.isDisputed = true;
      state.flagSetter = 0;
      return;
    }
    if (config.flagOff !== <u32>FlagOff.Keep) state.wanted &= ~turnedOff;
  } else {
    if (state.flagsContestedUntil <= now) {
      state.flagSetter = sender;
      state.isDisputed = false;
    } else if (turnedOn) state.flagSetter = 0;
    const isConfigured = state.hasSlaacAddress || state.offered !== 0;
    if (!(config.flagsAdvise && isConfigured && turnedOn & Method.Addresses)) state.wanted |= turnedOn;
    if (offered) state.hasDhcpStarted = true;
  }
  state.offered = offered;
  state.flagsHeldUntil = afterSeconds(FLAG_HOLD_S);
}

export function applyPolicy(link: Link, hasSlaacAddress: bool, hasLeasedAddress: bool): void {
  const state = stateOf(link);
  // Advice that was passed over is taken once SLAAC has nothing left.
  if (state.hasSlaacAddress && !hasSlaacAddress) state.wanted |= state.offered;
  state.hasSlaacAddress = hasSlaacAddress;

  let policy = state.wanted ^ Method.Both;
  if (policy & DhcpPolicy.NoAddresses) {
    if (config.flagOff === <u32>FlagOff.Release) policy |= DhcpPolicy.Release;
    // A lease that is running out brought the other information with it.
    else if (hasLeasedAddress) policy |= DhcpPolicy.NoInformation;
    if (config.otherNeedsSlaac && !hasSlaacAddress) policy |= DhcpPolicy.NoInformation;
  }
  if (state.offered === <u32>Method.Information) policy |= DhcpPolicy.OnlyOtherAdvertised;
  if (state.offered & state.wanted & Method.Addresses) policy |= DhcpPolicy.ManagedAdvertised;
  link.dhcpPolicy = state.hasDhcpStarted ? policy : DhcpPolicy.Hold;
}
