import type { Random } from "../core/random.ts";
import {
  type DraftCodes,
  type Message,
  type MessageOptions,
  RECONFIGURE_KEY_BYTES,
  reconfigureKeyOption,
  signReconfigure,
} from "../wire/index.ts";
import type { Client } from "./types.ts";

/** How many of the latest exchanges are remembered, to tell a retransmission from a new one. */
const REMEMBERED_EXCHANGES = 4096;

/** Hands out reconfigure keys and signs with them (RFC 8415 §20.4). */
export class ReconfigureKeys {
  readonly #random: Random;
  readonly #recent = new Map<string, number>();
  #replayCounter: bigint;

  /** `generation` is the high half of the replay counter: it must be higher at each start. */
  constructor(random: Random, generation: number) {
    this.#random = random;
    this.#replayCounter = BigInt(generation) << 32n;
  }

  /**
   * The key that the client has after this exchange, and the options that tell it. Each new start of a lease gets a new
   * key, so that nobody learns a client's key by using its DUID. A retransmission gets the same key again, since the
   * client may take either Reply.
   */
  issue(message: Message, client: Client): { key: string | undefined; options: MessageOptions } {
    const { reconfigureKey: held, duid } = client;
    const isContinuation = message.type === "renew" || message.type === "rebind";
    const isRetransmission = held !== undefined && this.#recent.get(duid) === message.transactionId;
    if (!message.reconfigureAccept) return { key: isContinuation ? held : undefined, options: {} };
    if (isContinuation && held && !isRetransmission) return { key: held, options: { reconfigureAccept: true } };
    const key = isRetransmission ? Buffer.from(held, "hex") : this.#newKey();
    if (this.#recent.size >= REMEMBERED_EXCHANGES) this.#recent.clear();
    this.#recent.set(duid, message.transactionId);
    const authentication = reconfigureKeyOption(key, ++this.#replayCounter);
    return { key: key.toString("hex"), options: { reconfigureAccept: true, authentication } };
  }

  sign(message: Message, key: string, codes: DraftCodes): Message {
    return signReconfigure(message, Buffer.from(key, "hex"), ++this.#replayCounter, codes);
  }

  #newKey(): Buffer {
    return Buffer.from(Uint32Array.from({ length: RECONFIGURE_KEY_BYTES / 4 }, () => this.#random()).buffer);
  }
}
