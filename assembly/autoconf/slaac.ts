/** Stateless address autoconfiguration (RFC 4862 §5.5). */
import { Entry, EntryKind, EntryState, Origin } from "../generated/boundary";
import { beginDraft, draft, EntryFlag, firstEntry, nextEntry } from "../node/entries";
import { Link } from "../node/link";
import { probeOf } from "../node/probe";
import { randomBelow } from "../node/random";
import { afterMs, afterSeconds, isDue, tickAgain } from "../node/time";
import { PrefixOption } from "../wire/router";
import { isFormedIn, stableOf } from "./addresses";
import { setStableIdentifier } from "./identifier";
import { learn, noLaterThan } from "./learn";
import { config, SUBNET_LENGTH } from "./state";
import { limitTemporaryDraft, tickTemporary } from "./temporary";

const TWO_HOURS_S: u32 = 7200;
/** RFC 7217 §7. */
const IDGEN_RETRIES: u32 = 3;
/** IDGEN_DELAY of RFC 7217 §7, and MAX_RTR_SOLICITATION_DELAY as RFC 4862 §5.4.2 uses it. */
const MAX_PROBE_DELAY_MS: u32 = 1000;

/** The option has the A flag, a length of 64, and lifetimes in order. */
export function autoconfigure(link: Link, option: PrefixOption, knowsRouterMac: bool): void {
  const preferredUntil = afterSeconds(option.preferredS);
  const validUntil = afterSeconds(option.lifetimeS);
  let hasStable = false;
  for (let entry = firstEntry(); entry; entry = nextEntry(entry)) {
    if (!isFormedIn(entry, link, option.prefix)) continue;
    beginDraft(EntryKind.Address, link, entry.origin, entry.address, SUBNET_LENGTH);
    draft.preferredUntil = preferredUntil;
    // A forged advertisement cannot end an address sooner than in two hours (RFC 4862 §5.5.3 e).
    draft.validUntil = max(validUntil, noLaterThan(entry.validUntil, TWO_HOURS_S));
    if (entry.origin === <u32>Origin.Temporary) limitTemporaryDraft(probeOf(entry).spare);
    else {
      hasStable = true;
      stableOf(entry).lacksRoom = false;
    }
    learn();
  }
  if (hasStable || !option.lifetimeS) return;

  beginDraft(EntryKind.Address, link, Origin.Advertisement, option.prefix, SUBNET_LENGTH);
  setStableIdentifier(draft.address, link, 0);
  draft.preferredUntil = preferredUntil;
  draft.validUntil = validUntil;
  // An optimistic address may not resolve the router's MAC, and is probed without delay (RFC 4429 §3.2, §3.3).
  if (config.optimistic && knowsRouterMac) draft.flags = EntryFlag.Optimistic;
  else delayProbe(draft);
  learn();
}

export function tickStableAddress(link: Link, entry: Entry): void {
  if (entry.state === <u32>EntryState.Duplicate) retry(link, entry);
  if (config.temporaryPreferredS) tickTemporary(link, entry);
}

/** Takes the next identifier (RFC 7217 §6). With none left, the same one is probed again now and then. */
function retry(link: Link, entry: Entry): void {
  const stable = stableOf(entry);
  if (!config.eui64 && stable.dadCounter < IDGEN_RETRIES) setStableIdentifier(entry.address, link, ++stable.dadCounter);
  else if (!isDue(probeOf(entry).dueAt)) return;
  entry.state = EntryState.Waiting;
  entry.flags = 0;
  delayProbe(entry);
  tickAgain();
}

/** So that nodes which heard one advertisement do not all probe at once. */
function delayProbe(entry: Entry): void {
  probeOf(entry).dueAt = afterMs(randomBelow(MAX_PROBE_DELAY_MS));
}
