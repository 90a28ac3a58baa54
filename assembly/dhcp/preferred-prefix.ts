/** The client preferred prefix option: ask each server in turn, and last ask without it. */
import { ClientState, Template } from "../generated/boundary";
import { putOption } from "../node/output";
import { Address } from "../wire/address";
import { afterPreferredPrefixes, listsPrefixOf } from "../wire/dhcpv6-leases";
import { areOptionsWhole, findOption, Option } from "../wire/options";
import { Client, Preferring } from "./client";
import { readFailure } from "./incoming";
import { hasPassedOverEnough, isPassedOver } from "./servers";
import { findTemplate, settings } from "./settings";

/** The list, if the message under way carries it. Only a Request does. */
export function preferredPrefixes(client: Client): Option | null {
  const isAsking = client.state === ClientState.Requesting && client.preferring !== Preferring.GivenUp;
  return isAsking ? findTemplate(Template.PreferredPrefixes) : null;
}

export function putPreferredPrefixes(client: Client): void {
  const list = preferredPrefixes(client);
  if (list) putOption(settings.preferredPrefixCode, list.body, list.length);
}

/** Notes the status with which a server sends the option back inside an IA. */
export function readPreferenceStatus(client: Client, start: usize, end: usize): void {
  const option = findOption(start, end, settings.preferredPrefixCode);
  if (!option || !preferredPrefixes(client)) return;
  const status = afterPreferredPrefixes(option.body, option.end);
  if (areOptionsWhole(status, option.end)) readFailure(client, status, option.end);
}

export function isOutsidePreference(client: Client, address: Address): bool {
  const list = preferredPrefixes(client);
  return list !== null && settings.releasesOtherAddresses !== 0 && !listsPrefixOf(list.body, list.end, address);
}

/** Called with the server of a new Request. If the best that is left has refused before, all have had their turn. */
export function givePreferenceUpIfExhausted(client: Client): void {
  if (client.preferring !== Preferring.Refused) return;
  const server = client.server;
  if (hasPassedOverEnough(client) || isPassedOver(client, server.duid, server.duidLength)) {
    client.preferring = Preferring.GivenUp;
  }
}
