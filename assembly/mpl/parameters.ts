/** Domains and their parameters from DHCPv6 (RFC 7774). */
import {
  DomainState,
  DomainStatus,
  MAX_MPL_DOMAINS,
  Notice,
  ParameterSource,
  TrickleParameters,
} from "../generated/boundary";
import { Link } from "../node/link";
import { NEVER } from "../node/time";
import { Address, UNSPECIFIED } from "../wire/address";
import { addressOf } from "../wire/bytes";
import { MplParametersOption, OPTION_MPL_PARAMETERS, TimerFields } from "../wire/mpl-parameters";
import { findOption } from "../wire/options";
import { config, Domain, domainAt, findDomain } from "./domain";
import { activate, deactivate, proposed } from "./membership";
import { intervalMs } from "./trickle";

/** The options of the Reply in hand. */
let optionsStart: usize = 0;
let optionsEnd: usize = 0;
let optionsFreshUntil: u64 = 0;

/** The link whose server last sent the option. */
let configuringLink: Link | null = null;

/** `options` to `end` are the whole options of a Reply that the link's client took. */
export function applyParameters(link: Link, options: usize, end: usize, freshUntil: u64): void {
  optionsStart = options;
  optionsEnd = end;
  optionsFreshUntil = freshUntil;
  // The server of another uplink, which says nothing of MPL, does not undo what this one said.
  if (nextOption(null)) {
    if (!areOptionsValid()) {
      link.notify(Notice.MplParametersInvalid);
      return;
    }
    configuringLink = link;
  } else if (link !== configuringLink) return;

  for (let index: u32 = 0; index < MAX_MPL_DOMAINS; index++) {
    const domain = domainAt(index);
    const address = domain.status.address;
    if (domain.config.initial.address.isMulticast || optionFor(address)) update(domain, address);
    else if (domain.state !== DomainState.Left) deactivate(domain, DomainState.Left);
  }
  for (let option = nextOption(null); option; option = nextOption(option)) {
    const address = option.domain;
    if (option.isWildcard || findDomain(address)) continue;
    const free = findDomain(UNSPECIFIED);
    if (free) update(free, address);
    else link.notifyAbout(Notice.MplDomainSetFull, address);
  }
}

function nextOption(after: MplParametersOption | null): MplParametersOption | null {
  return changetype<MplParametersOption | null>(
    findOption(after ? after.end : optionsStart, optionsEnd, OPTION_MPL_PARAMETERS),
  );
}

/** The unspecified address finds the wildcard. */
function optionFor(address: Address): MplParametersOption | null {
  let option: MplParametersOption | null = null;
  do option = nextOption(option);
  while (option && !option.domain.equals(address));
  return option;
}

function areOptionsValid(): bool {
  for (let option = nextOption(null); option; option = nextOption(option)) {
    if (!option.isValid || optionFor(option.domain) !== option) return false;
  }
  return true;
}

/** The domain's own option beats the wildcard, which beats the configuration (RFC 7774 §2.3). */
export function update(domain: Domain, address: Address): void {
  domain.freshUntil = NEVER;
  if (!domain.config.links || !address.isMulticast) return;
  memory.copy(addressOf(proposed), addressOf(domain.config.initial), DomainStatus.SIZE);
  proposed.address.set(address);
  let option = optionFor(address);
  if (!option) option = optionFor(UNSPECIFIED);
  if (option && proposed.source !== <u32>ParameterSource.Static) {
    domain.freshUntil = optionsFreshUntil;
    proposed.source = option.isWildcard ? ParameterSource.Wildcard : ParameterSource.Specific;
    proposed.proactive = option.proactive;
    proposed.seedLifetimeMs = option.seedLifetimeUnits * option.timeUnitMs;
    readTimer(proposed.data, option.data, option.timeUnitMs, config.maxDataExpirations);
    readTimer(proposed.control, option.control, option.timeUnitMs, u16.MAX_VALUE);
  }
  activate(domain);
}

/** The bounds keep a forged or mistaken option from flooding the mesh (RFC 7774 §4). */
function readTimer(timer: TrickleParameters, fields: TimerFields, timeUnitMs: u32, maxExpirations: u32): void {
  timer.k = clamp(fields.k, 0, config.maxK);
  timer.iminMs = clamp(fields.iminUnits * timeUnitMs, config.minIminMs, u32.MAX_VALUE);
  timer.imaxMs = u32.MAX_VALUE;
  timer.imaxMs = intervalMs(timer, fields.doublings);
  timer.expirations = clamp(fields.expirations, 0, maxExpirations);
}

function clamp(value: u32, least: u32, most: u32): u32 {
  const clamped = min(max(value, least), most);
  if (clamped !== value) changetype<Link>(configuringLink).notifyAbout(Notice.MplParametersClamped, proposed.address);
  return clamped;
}
