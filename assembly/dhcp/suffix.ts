/** The domain suffix option. The gateway has one suffix: the first link to bring one keeps it until it loses it. */
import { EventKind, Notice } from "../generated/boundary";
import { suffix } from "../node/suffix";
import { tickAgain } from "../node/time";
import { bytesEqual, readU8 } from "../wire/bytes";
import { findOption, Option } from "../wire/options";
import { Client } from "./client";
import { settings } from "./settings";

const MAX_LABEL_SIZE: u32 = 63;
const MAX_NAME_SIZE: u32 = 255;

let owner: Client | null = null;

/** The option among these, if it may stand here and holds exactly one name. Any other is counted. */
export function findSuffix(client: Client, start: usize, end: usize, mayStandHere: bool): Option | null {
  const option = findOption(start, end, settings.domainSuffixCode);
  if (!option || (mayStandHere && isOneName(option))) return option;
  client.notifyAbout(Notice.InvalidOption, option);
  return null;
}

function isOneName(option: Option): bool {
  let at = option.body;
  while (at < option.end && readU8(at, 0) - 1 < MAX_LABEL_SIZE) at += 1 + readU8(at, 0);
  return at + 1 === option.end && !readU8(at, 0) && option.length - 2 < MAX_NAME_SIZE - 1;
}

export function setSuffix(client: Client, option: Option | null): void {
  if (suffix.length && owner !== client) return;
  const length = option ? option.length : 0;
  const name = option ? option.body : suffix.name;
  if (length === suffix.length && bytesEqual(name, suffix.name, length)) return;
  owner = client;
  suffix.length = <u8>length;
  memory.copy(suffix.name, name, length);
  client.link.emit(EventKind.Suffix, 0, name, length);
  tickAgain();
}
