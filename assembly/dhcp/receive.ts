/** Checks a message for the client from end to end (RFC 8415 §16), and only then lets it change anything. */
import { Drop, MAX_DUID_SIZE } from "../generated/boundary";
import { Address } from "../wire/address";
import { addressOf, bytesEqual } from "../wire/bytes";
import { Message, MessageType, OptionCode, Status } from "../wire/dhcpv6";
import { Ipv6Packet } from "../wire/ipv6";
import { areOptionsWhole, Option } from "../wire/options";
import { Client, client, config, During, isForOneServer, isIn } from "./client";
import { areIasWhole, grantedTypes, Walk, walkIas } from "./grant";
import { ownDuid } from "./identity";
import { find, findSeconds, hasStatus, openIncoming, options, optionsEnd, readFailure } from "./incoming";
import { considerOffer, ignoreOffer, isGoodEnough, rankOf } from "./offers";
import { finishGivingBack } from "./outcomes";
import { receiveReconfigure } from "./reconfigure";
import { receiveConfirmation, receiveInformation, receiveLeases } from "./replies";
import { isCurrentServer } from "./servers";
import { settings } from "./settings";

const MIN_DUID_SIZE: u32 = 3;
/** The range of SOL_MAX_RT and INF_MAX_RT (RFC 8415 §21.24, §21.25). */
const LEAST_MAXIMUM_S: u32 = 60;
const GREATEST_MAXIMUM_S: u32 = 86400;

export function receiveMessage(packet: Ipv6Packet, message: Message): Drop {
  if (packet.destination.isMulticast || !client.state) return Drop.Foreign;
  if (packet.source.isUnspecified) return Drop.BadSource;
  if (!areOptionsWhole(message.options, packet.end)) return Drop.Truncated;
  openIncoming(message.options, packet.end);

  const isReconfigure = message.type === <u32>MessageType.Reconfigure;
  if (!isReconfigure) {
    if (!isAwaited(message.type)) return Drop.UnexpectedMessage;
    if (message.transactionId !== client.transactionId) return Drop.WrongTransaction;
  }
  if (!isOwnDuid(find(OptionCode.ClientId))) return Drop.WrongClient;
  const serverId = find(OptionCode.ServerId);
  if (!serverId || serverId.length - MIN_DUID_SIZE > MAX_DUID_SIZE - MIN_DUID_SIZE) return Drop.WrongServer;
  if ((isReconfigure || isForOneServer()) && !isCurrentServer(serverId)) return Drop.WrongServer;
  if (isReconfigure) return receiveReconfigure(message);
  if (!areIasWhole()) return Drop.Malformed;

  receiveAnswer(message.type === <u32>MessageType.Reply, serverId, packet.source);
  return Drop.None;
}

function isAwaited(type: u32): bool {
  if (!isIn(During.AnyExchange) || !client.transmissions) return false;
  if (!isIn(During.Soliciting)) return type === <u32>MessageType.Reply;
  if (type !== <u32>MessageType.Reply) return type === <u32>MessageType.Advertise;
  return settings.rapidCommit !== 0 && find(OptionCode.RapidCommit) !== null;
}

function isOwnDuid(option: Option | null): bool {
  const own = ownDuid();
  return option !== null && option.length === own.length && bytesEqual(option.body, own.body, own.length);
}

function receiveAnswer(isReply: bool, serverId: Option, source: Address): void {
  takeMaxima();
  readFailure(options, optionsEnd);
  if (isIn(During.GivingBack)) finishGivingBack();
  // The client only ever multicasts, so for both the cure is the next retransmission.
  else if (hasStatus(Status.UnspecFail) || hasStatus(Status.UseMulticast)) return;
  else if (isIn(During.Informing)) receiveInformation(serverId, source);
  else {
    walkIas(Walk.Survey);
    if (isIn(During.Confirming)) receiveConfirmation(source);
    else if (!isIn(During.Soliciting)) receiveLeases(serverId, source);
    else if (!grantedTypes) ignoreOffer();
    else {
      const rank = rankOf(serverId);
      if (isReply && isGoodEnough(rank)) receiveLeases(serverId, source);
      else considerOffer(serverId, rank);
    }
  }
}

/** SOL_MAX_RT and INF_MAX_RT count even in an answer that is of no other use. Servers that disagree get the default. */
function takeMaxima(): void {
  for (let index: u32 = 0; index < 2; index++) {
    const valueS = findSeconds(OptionCode.SolMaxRt + index, 0);
    if (valueS - LEAST_MAXIMUM_S > GREATEST_MAXIMUM_S - LEAST_MAXIMUM_S) continue;
    const field = addressOf(client) + offsetof<Client>("solicitMaxS") + index * sizeof<u32>();
    const isDisputed = (client.maximaHeard >> index) & 1 && load<u32>(field) !== valueS;
    store<u32>(field, isDisputed ? config.maxRetransmitS : valueS);
    client.maximaHeard |= 1 << index;
  }
}
