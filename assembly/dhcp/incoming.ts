/** The server's message that is being handled. It has passed every check that could refuse it as a whole. */
import { EventKind, Notice } from "../generated/boundary";
import { DHCP_EXTENSIONS } from "../limits";
import { readU16, readU32 } from "../wire/bytes";
import { findFailure, Status } from "../wire/dhcpv6";
import { findOption, Option } from "../wire/options";
import { link } from "./client";
import { settings } from "./settings";

/** Where OptionUnsupported, whose code is a setting, and unknown codes stand in `statuses`. */
export const OPTION_UNSUPPORTED: Status = Status.NoPrefixAvail + 1;
const OTHER_FAILURE: Status = Status.NoPrefixAvail + 2;

/** The top-level options. They are whole. */
export let options: usize = 0;
export let optionsEnd: usize = 0;

/** A bit for each Status that `readFailure` has met in this message. */
export let statuses: u32 = 0;

export function openIncoming(start: usize, end: usize): void {
  options = start;
  optionsEnd = end;
  statuses = 0;
}

export function find(code: u32): Option | null {
  return findOption(options, optionsEnd, code);
}

/** The value of an option that holds one 32-bit number, or `fallback`. */
export function findSeconds(code: u32, fallback: u32): u32 {
  const option = find(code);
  return option && option.length === sizeof<u32>() ? readU32(option.body, 0) : fallback;
}

export function hasStatus(status: Status): bool {
  return ((statuses >> status) & 1) !== 0;
}

/** Whether these options hold a status other than Success. It is noted, and told to the host. */
export function readFailure(start: usize, end: usize): bool {
  const failure = findFailure(start, end);
  if (!failure) return false;
  const code = readU16(failure.body, 0);
  const isUnsupported = DHCP_EXTENSIONS && code === settings.optionUnsupportedStatus;
  statuses |= 1 << (isUnsupported ? OPTION_UNSUPPORTED : code > <u32>Status.NoPrefixAvail ? OTHER_FAILURE : code);
  link.emit(EventKind.Notice, Notice.ServerStatus, failure.body, failure.length);
  return true;
}
