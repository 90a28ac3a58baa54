/** The domain suffix option. The gateway has one suffix: the first link to bring one keeps it until it loses it. */
import { EventKind, Notice } from "../generated/boundary";
import { suffix } from "../node/suffix";
import { bytesEqual, readU8 } from "../wire/bytes";
import { findOption, Option } from "../wire/options";
import { Client, client, link, notifyAbout } from "./client";
import { settings } from "./settings";

const MAX_LABEL_SIZE: u32 = 63;
const MAX_NAME_SIZE: u32 = 255;

let owner: Client | null = null;
/** The name is from a search list. It is advertised downstream, but is no suffix to the host, and yields to one. */
let isStandIn: bool = false;

/** The option among these, if it may stand here and holds exactly one name. Any other is counted. */
export function findSuffix(start: usize, end: usize, mayStandHere: bool): Option | null {
  const option = findOption(start, end, settings.domainSuffixCode);
  if (!option || (mayStandHere && option.length && firstNameSize(option) === option.length)) return option;
  notifyAbout(Notice.InvalidOption, option);
  return null;
}

/** 0 unless the option starts with an uncompressed name other than the root (RFC 8415 §10). */
function firstNameSize(option: Option): u32 {
  let at = option.body;
  while (at < option.end && readU8(at, 0) - 1 < MAX_LABEL_SIZE) at += 1 + readU8(at, 0);
  const size = <u32>(at + 1 - option.body);
  return at < option.end && !readU8(at, 0) && size > 1 && size <= MAX_NAME_SIZE ? size : 0;
}

export function setSuffix(option: Option | null, searchList: Option | null): void {
  if (suffix.length && owner !== client && !(isStandIn && option !== null)) return;
  const source = option ? option : searchList;
  const length = source ? firstNameSize(source) : 0;
  const name = source ? source.body : suffix.name;
  const toldLength: u32 = isStandIn ? 0 : suffix.length;
  if (option ? length !== toldLength || !bytesEqual(name, suffix.name, length) : toldLength !== 0) {
    link.emit(EventKind.Suffix, 0, name, option ? length : 0);
  }
  owner = client;
  isStandIn = !option;
  suffix.length = <u8>length;
  memory.copy(suffix.name, name, length);
}
