/** The client preferred prefix option: ask each server in turn, and last ask without it. */
import { Template } from "../generated/boundary";
import { putOption } from "../node/output";
import { Address } from "../wire/address";
import { afterPreferredPrefixes, listsPrefixOf } from "../wire/dhcpv6-leases";
import { areOptionsWhole, findOption, Option } from "../wire/options";
import { client, During, isIn, Preferring, server } from "./client";
import { readFailure } from "./incoming";
import { hasPassedOverEnough, isPassedOver } from "./servers";
import { findTemplate, settings } from "./settings";

/** The list, if the message under way carries it. Only a Request does. */
export function preferredPrefixes(): Option | null {
  const isAsking = isIn(During.Requesting) && client.preferring !== Preferring.GivenUp;
  return isAsking ? findTemplate(Template.PreferredPrefixes) : null;
}

export function putPreferredPrefixes(): void {
  const list = preferredPrefixes();
  if (list) putOption(settings.preferredPrefixCode, list.body, list.length);
}

/** Notes the status with which a server sends the option back inside an IA. */
export function readPreferenceStatus(start: usize, end: usize): void {
  const option = findOption(start, end, settings.preferredPrefixCode);
  if (!option || !preferredPrefixes()) return;
  const status = afterPreferredPrefixes(option.body, option.end);
  if (areOptionsWhole(status, option.end)) readFailure(status, option.end);
}

export function isOutsidePreference(address: Address): bool {
  const list = preferredPrefixes();
  return list !== null && settings.releasesOtherAddresses !== 0 && !listsPrefixOf(list.body, list.end, address);
}

/** Called with the server of a new Request. If the best that is left has refused before, all have had their turn. */
export function givePreferenceUpIfExhausted(): void {
  if (client.preferring !== Preferring.Refused) return;
  if (hasPassedOverEnough() || isPassedOver(server.duid, server.duidLength)) {
    client.preferring = Preferring.GivenUp;
  }
}
