import { MESSAGE_TYPES, nameOf, OptionCode, RELAY_HEADER_BYTES, RELAY_TYPES } from "./codes.ts";
import { Reader, WireError } from "./cursor.ts";
import { isRelayMessage } from "./message.ts";
import type { AnyMessage, Message, MessageType, RelayMessage } from "./types.ts";

/** What one relay added around a message. */
export type RelayHop = Omit<RelayMessage, "type" | "message">;

/** Takes a message out of its relay messages. The first hop is the relay next to the server. */
export function unwrapRelays(outer: AnyMessage): { message: Message; hops: RelayHop[] } {
  const hops: RelayHop[] = [];
  let inner = outer;
  while (isRelayMessage(inner)) {
    const { type, message, ...hop } = inner;
    if (!message) throw new WireError(`a ${type} holds no message`);
    if (type !== outer.type) throw new WireError(`a ${outer.type} holds a ${type}`);
    hops.push(hop);
    inner = message;
  }
  return { message: inner, hops };
}

/** The type of a client's message, through any relays, at a fraction of the cost of decoding it. Never throws. */
export function innermostType(bytes: Uint8Array): MessageType | undefined {
  let message = bytes;
  try {
    while (message[0] === RELAY_TYPES["relay-forward"]) {
      const options = new Reader(message.subarray(RELAY_HEADER_BYTES));
      while (options.u16() !== OptionCode.relayMessage) options.view(options.u16());
      message = options.view(options.u16());
    }
  } catch (error) {
    if (!(error instanceof WireError)) throw error;
  }
  return nameOf(MESSAGE_TYPES, message[0] ?? 0);
}

/** Wraps an answer for the way back through `hops` (RFC 8415 §19.3, RFC 8357 §5.2). */
export function wrapRelayReplies(message: Message, hops: readonly RelayHop[]): AnyMessage {
  return hops.reduceRight<AnyMessage>(
    (inner, { hopCount, linkAddress, peerAddress, interfaceId, downstreamPort }) => ({
      type: "relay-reply",
      hopCount,
      linkAddress,
      peerAddress,
      interfaceId,
      downstreamPort,
      message: inner,
    }),
    message,
  );
}
