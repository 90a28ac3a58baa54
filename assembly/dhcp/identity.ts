/** The one DUID that the clients of all links share (RFC 8415 §11). */
import { DuidType, Section, Template } from "../generated/boundary";
import { random } from "../host";
import { Link } from "../node/link";
import { putOption } from "../node/output";
import { fillRandom } from "../node/random";
import { requestSave } from "../node/saved";
import { loadSection } from "../node/stored";
import { MAC_SIZE } from "../wire/address";
import { addressOf, readU16, writeU16, writeU32 } from "../wire/bytes";
import { HARDWARE_ETHERNET } from "../wire/dhcpv6";
import { OPTION_HEADER_SIZE, Option } from "../wire/options";
import { findTemplate, settings } from "./settings";

/** The longest that the core makes. */
const UUID_DUID_SIZE: u32 = 18;
const UUID_VERSION_AT: u32 = 8;
const UUID_VERSION_AND_VARIANT: u32 = 0x4000_8000;
const UUID_RANDOM_BITS: u32 = 0x0fff_3fff;
/** The DUID's type and the hardware type. */
const LINK_LAYER_HEADER_SIZE: u32 = 4;

/** Empty until the DUID is made or restored. */
const made = changetype<Option>(memory.data(OPTION_HEADER_SIZE + UUID_DUID_SIZE));

let startDate: u32 = 0;

/** An option whose body is the DUID. */
export function ownDuid(): Option {
  const configured = findTemplate(Template.Duid);
  return configured ? configured : made;
}

export function setStartDate(secondsSince2000: u32): void {
  startDate = secondsSince2000;
}

/** The first link to come up lends its MAC. The DUID then never changes, whatever happens to that link. */
export function ensureDuid(link: Link): void {
  if (ownDuid().length) return;
  let length = LINK_LAYER_HEADER_SIZE;
  writeU32(made.body, 0, (settings.duidType << 16) | HARDWARE_ETHERNET);
  if (settings.duidType === <u32>DuidType.Uuid) {
    length = UUID_DUID_SIZE;
    fillRandom(made.body + 2, UUID_DUID_SIZE - 2);
    // Version 4, the random kind (RFC 9562 §5.4).
    writeU32(made.body, UUID_VERSION_AT, (random() & UUID_RANDOM_BITS) | UUID_VERSION_AND_VARIANT);
  } else {
    if (settings.duidType === <u32>DuidType.LinkLayerTime) {
      // The time only tells apart two users of one interface, which a random number does as well.
      writeU32(made.body, length, startDate ? startDate : random());
      length += sizeof<u32>();
    }
    memory.copy(made.body + length, link.mac, MAC_SIZE);
    length += MAC_SIZE;
  }
  setLength(length);
  requestSave();
}

export function saveDuid(): void {
  putOption(Section.Duid, made.body, made.length);
}

export function restoreDuid(): void {
  const length = loadSection(Section.Duid, made.body, UUID_DUID_SIZE);
  if (!settings.replacesOtherDuid || readU16(made.body, 0) === settings.duidType) setLength(length);
}

function setLength(length: u32): void {
  writeU16(addressOf(made), 2, length);
}
