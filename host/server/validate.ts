import { MOST_IAS } from "../config/server-keys.ts";
import type { Message, MessageType } from "../wire/index.ts";
import type { DropReason } from "./types.ts";

/** Whether each message that a client may send names its server (RFC 8415 §16). */
const SERVER_ID: Partial<Record<MessageType, "required" | "forbidden" | "optional">> = {
  solicit: "forbidden",
  confirm: "forbidden",
  rebind: "forbidden",
  request: "required",
  renew: "required",
  release: "required",
  decline: "required",
  "information-request": "optional",
};

/** Why a server must not answer this message, if there is a reason. */
export function reasonToDrop(message: Message, serverId: string, isUnicast: boolean): DropReason | undefined {
  const rule = SERVER_ID[message.type];
  if (!rule) return "not-for-a-server";
  // RFC 9915 §16 has done away with the Server Unicast option, and with UseMulticast as the answer.
  if (isUnicast) return "unicast";
  if (message.serverId === undefined) {
    if (rule === "required") return "server-id-missing";
  } else if (rule === "forbidden") return "server-id-unexpected";
  else if (message.serverId !== serverId) return "other-server";

  const families: { iaid: number }[][] = [
    message.iaNa ?? [],
    message.iaTa ?? [],
    message.iaPd ?? [],
    message.iaLl ?? [],
  ];
  const count = families.reduce((sum, ias) => sum + ias.length, 0);
  if (message.type === "information-request") return count > 0 ? "ia-unexpected" : undefined;
  if (message.clientId === undefined) return "client-id-missing";
  if (count > MOST_IAS) return "too-many-ias";
  return families.some((ias) => new Set(ias.map((ia) => ia.iaid)).size < ias.length) ? "ia-repeated" : undefined;
}
