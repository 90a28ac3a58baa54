import { innermostType } from "../../wire/index.ts";
import type { Peer } from "../types.ts";

/** Of each kind. Behind a longer queue, clients would have asked again before their answer left. */
const MOST_WAITING = 1024;
/** With so few Solicits left, more are let in before the server falls idle. */
const FEW_WAITING = 128;
const MESSAGES_A_TURN = 16;
/** Node reads so many datagrams from a socket in one turn of its event loop. Having got them all, it is behind. */
const READS_A_TURN = 32;

export interface InboxHooks {
  handle(payload: Uint8Array, peer: Peer): void;
  discard(peer: Peer): void;
  /** False when the queue of Solicits overflows, and true when it has room again. */
  admitSolicits(isAdmitted: boolean): void;
}

/**
 * Decides what is lost when more comes in than can be answered. The kernel would drop Requests as readily as Solicits,
 * and so waste the Advertises already sent. Here the sockets are emptied first, and Solicits get the time that is left.
 */
export class Inbox {
  readonly #hooks: InboxHooks;
  readonly #solicits: [Uint8Array, Peer][] = [];
  readonly #others: [Uint8Array, Peer][] = [];
  #arrivals = 0;
  #admitsSolicits = true;
  #isClosed = false;
  #turn: NodeJS.Immediate | undefined;

  constructor(hooks: InboxHooks) {
    this.#hooks = hooks;
  }

  add(payload: Uint8Array, peer: Peer): void {
    if (this.#isClosed) return;
    const queue = innermostType(payload) === "solicit" ? this.#solicits : this.#others;
    const oldest = queue.push([payload, peer]) > MOST_WAITING ? queue.shift() : undefined;
    if (oldest) this.#hooks.discard(oldest[1]);
    if (oldest && queue === this.#solicits) this.#admit(false);
    this.#arrivals++;
    this.#turn ??= setImmediate(() => this.#work());
  }

  close(): void {
    this.#isClosed = true;
    clearImmediate(this.#turn);
  }

  #admit(isAdmitted: boolean): void {
    if (isAdmitted !== this.#admitsSolicits) this.#hooks.admitSolicits(isAdmitted);
    this.#admitsSolicits = isAdmitted;
  }

  #work(): void {
    const others = this.#others.splice(0, MESSAGES_A_TURN);
    const spare = this.#arrivals < READS_A_TURN ? MESSAGES_A_TURN - others.length : 0;
    // One Solicit is always taken, so that no flood shuts out new clients altogether.
    const solicits = this.#solicits.splice(0, Math.max(1, spare));
    if (this.#solicits.length < FEW_WAITING) this.#admit(true);
    this.#arrivals = 0;
    this.#turn = this.#others.length + this.#solicits.length > 0 ? setImmediate(() => this.#work()) : undefined;
    for (const [payload, peer] of [...others, ...solicits]) this.#hooks.handle(payload, peer);
  }
}
