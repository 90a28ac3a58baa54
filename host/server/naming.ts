/** The server's side of the Client FQDN option (RFC 4704 §6). */
import type { ClientFqdn } from "../wire/index.ts";
import type { Setting } from "./choose.ts";

const MAX_NAME_CHARACTERS = 253;

/** A client picks only the first label, so that it can claim no name outside its suffix. */
function hostLabel(name: string): string {
  const [label = ""] = name.toLowerCase().split(".");
  return label.replace(/(\\\d{3}|_)+/g, "-").replace(/^-+|-+$/g, "");
}

/** The name that the client is to have, unless it gives none or another client has it. */
export function nameFor({ plan, clients, profile, duid }: Setting, wanted: ClientFqdn | undefined): string | undefined {
  const reserved = profile.reservation?.name;
  if (!reserved && !wanted) return undefined;
  const suffix = profile.options.domainSuffix;
  const label = reserved ?? hostLabel(wanted?.name ?? "");
  const name = label.includes(".") ? label : label && suffix && `${label}.${suffix}`;
  if (!name || name.length > MAX_NAME_CHARACTERS) return undefined;
  if (!reserved && (plan.reservations.hasName(label) || plan.reservations.hasName(name))) return undefined;
  return (clients.bearerOf(name) ?? duid) === duid ? name : undefined;
}

/** `registers` says whether the server puts the name into the DNS. If it does, it does so for both records. */
export function fqdnAnswer(wanted: ClientFqdn, name: string | undefined, registers: boolean): ClientFqdn {
  const flags = {
    serverUpdates: registers,
    noUpdates: !registers,
    overridden: registers !== Boolean(wanted.serverUpdates),
  };
  if (name) return { name, ...flags };
  const isPlain = !wanted.name.includes("\\");
  return { name: isPlain ? wanted.name : "", partial: wanted.partial || !isPlain, ...flags };
}
