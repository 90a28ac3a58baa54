/** Client, server and relay messages (RFC 8415 §8 and §9). */
import * as basic from "./basic-options.ts";
import { DEFAULT_DRAFT_CODES, type DraftCodes, MESSAGE_TYPES, nameOf, OptionCode, RELAY_TYPES } from "./codes.ts";
import { type Codec, type Context, type Fields, many, one, readOptions, report, writeOptions } from "./container.ts";
import { Reader, WireError, Writer } from "./cursor.ts";
import * as extension from "./extension-options.ts";
import * as ia from "./ia-options.ts";
import type { AnyMessage, Message, Problem, RelayMessage } from "./types.ts";

/** Relays that follow RFC 3315 nest up to 32 deep; RFC 8415 lowered that to 8. */
const MAX_NESTING = 32;

const messageFields: Fields<Message, "type" | "transactionId"> = {
  clientId: one(OptionCode.clientId, basic.duid),
  serverId: one(OptionCode.serverId, basic.duid),
  iaNa: many(OptionCode.iaNa, ia.iaNa),
  iaTa: many(OptionCode.iaTa, ia.iaTa),
  iaPd: many(OptionCode.iaPd, ia.iaPd),
  iaLl: many(OptionCode.iaLl, ia.iaLl),
  optionRequest: one(OptionCode.optionRequest, basic.listOf(basic.u16)),
  preference: one(OptionCode.preference, basic.u8),
  elapsedCentiseconds: one(OptionCode.elapsedTime, basic.u16),
  authentication: one(OptionCode.authentication, basic.authentication),
  serverUnicast: one(OptionCode.serverUnicast, basic.address),
  status: one(OptionCode.status, basic.status),
  rapidCommit: one(OptionCode.rapidCommit, basic.flag),
  userClasses: one(OptionCode.userClass, basic.classData),
  vendorClasses: many(OptionCode.vendorClass, basic.vendorClass),
  vendorOptions: many(OptionCode.vendorOptions, basic.vendorOptions),
  reconfigureType: one(OptionCode.reconfigureMessage, basic.reconfigureType),
  reconfigureAccept: one(OptionCode.reconfigureAccept, basic.flag),
  dnsServers: one(OptionCode.dnsServers, basic.listOf(basic.address)),
  searchList: one(OptionCode.searchList, basic.names),
  informationRefreshTime: one(OptionCode.informationRefreshTime, basic.u32),
  fqdn: one(OptionCode.fqdn, basic.fqdn),
  ntpServers: many(OptionCode.ntpServer, basic.listOf(basic.timeSource)),
  solMaxRt: one(OptionCode.solMaxRt, basic.maxRetransmissionTime),
  infMaxRt: one(OptionCode.infMaxRt, basic.maxRetransmissionTime),
  mplParameters: many(OptionCode.mplParameters, basic.opaque),
  defaultRouters: one("defaultRouters", extension.defaultRouters),
  routes: one("routes", extension.routes),
  domainSuffix: one("domainSuffix", basic.name),
};

const anyMessage: Codec<AnyMessage> = {
  read(reader, context) {
    if (context.path.length > MAX_NESTING) throw new WireError(`relay messages nest more than ${MAX_NESTING} deep`);
    const number = reader.u8();
    const relayType = nameOf(RELAY_TYPES, number);
    if (relayType) {
      const head = {
        type: relayType,
        hopCount: reader.u8(),
        linkAddress: reader.address(),
        peerAddress: reader.address(),
      };
      const relay = readOptions<RelayMessage>(reader, head, relayFields, context);
      const unreadable = relay.other?.some(({ code }) => code === OptionCode.relayMessage);
      if (!relay.message && !unreadable) report(context, `a ${relayType} holds no message`, true);
      return relay;
    }
    const type = nameOf(MESSAGE_TYPES, number);
    if (!type) throw new WireError(`message type ${number} is unknown`);
    return readOptions<Message>(
      reader,
      { type, transactionId: (reader.u8() << 16) | reader.u16() },
      messageFields,
      context,
    );
  },
  write(writer, message, context) {
    if (isRelayMessage(message)) {
      writer.u8(RELAY_TYPES[message.type]).u8(message.hopCount);
      writeOptions(writer.address(message.linkAddress).address(message.peerAddress), message, relayFields, context);
    } else {
      writer.u8(MESSAGE_TYPES[message.type]).u8(message.transactionId >> 16);
      writeOptions(writer.u16(message.transactionId & 0xffff), message, messageFields, context);
    }
  },
};

const relayFields: Fields<RelayMessage, "type" | "hopCount" | "linkAddress" | "peerAddress"> = {
  message: one(OptionCode.relayMessage, anyMessage),
  interfaceId: one(OptionCode.interfaceId, basic.opaque),
  quadrants: one(OptionCode.slapQuadrant, extension.quadrants),
  clientLinkLayerAddress: one(OptionCode.clientLinkLayerAddress, extension.clientLinkLayerAddress),
  downstreamPort: one(OptionCode.relayPort, basic.u16),
  vendorOptions: many(OptionCode.vendorOptions, basic.vendorOptions),
};

export function isRelayMessage(message: AnyMessage): message is RelayMessage {
  return message.type in RELAY_TYPES;
}

/** Options go on the wire in the order of their keys. Values are not judged, so a test can build a wrong message. */
export function encodeMessage(message: AnyMessage, codes: DraftCodes = DEFAULT_DRAFT_CODES): Uint8Array {
  const writer = new Writer();
  anyMessage.write(writer, message, { codes, path: [], problems: [] }, undefined);
  return writer.finish();
}

/** Reads as much as can be read and gives a reason for the rest. Never throws. */
export function inspectMessage(
  bytes: Uint8Array,
  codes: DraftCodes = DEFAULT_DRAFT_CODES,
): { message?: AnyMessage; problems: Problem[] } {
  const context: Context = { codes, path: [], problems: [] };
  try {
    return { message: anyMessage.read(new Reader(bytes), context, undefined), problems: context.problems };
  } catch (error) {
    if (!(error instanceof WireError)) throw error;
    return { problems: [{ reason: error.message, malformed: true }] };
  }
}

/** Throws a `WireError` if any part is malformed. */
export function decodeMessage(bytes: Uint8Array, codes: DraftCodes = DEFAULT_DRAFT_CODES): AnyMessage {
  const { message, problems } = inspectMessage(bytes, codes);
  const fault = problems.find((problem) => problem.malformed);
  if (fault || !message) throw new WireError(fault?.reason);
  return message;
}
