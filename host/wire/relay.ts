import { WireError } from "./cursor.ts";
import { isRelayMessage } from "./message.ts";
import type { AnyMessage, Message, RelayMessage } from "./types.ts";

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
