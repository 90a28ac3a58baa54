// One node's end of the mesh framing: it numbers what it sends and takes each frame of a neighbour once at most.
//
// A tag shows who may have written a frame, not when. As in RFC 8967, a sender is therefore believed only once it has
// answered a nonce of ours, and from then on only with counters that we have not seen. Both ends draw a new session
// and nonce when they start, so nothing needs to be stored for replays to fail across a restart of either.
import { type Random, systemRandom } from "../core/random.ts";
import { viewOf } from "../net/packet.ts";
import {
  decodeFrame,
  encodeFrame,
  type Frame,
  type FrameFault,
  FrameKind,
  ID_BYTES,
  MAX_PACKET_BYTES,
  MESH_KEY_BYTES,
} from "./mesh-frame.ts";

export type FrameDrop = FrameFault | "own" | "unverified" | "replayed" | "oversized";

export const MAX_NEIGHBOURS = 128;
const EVERYONE = 0n;
const LAST_COUNTER = 0xffff_ffff;
/** How far behind the highest counter a reordered frame is still taken. */
const WINDOW = 32;
const ALL_SEEN = -1;
const HANDSHAKE_BURST = 32;
const HANDSHAKE_SPACING_MS = 50;
/** While all neighbours in a full table are talking, one stranger gets a place in this time. */
const TURN_MS = 10_000;

export interface MeshEndpointOptions {
  /** Without a key, frames are neither authenticated nor checked for replay. */
  key?: Uint8Array | undefined;
  transmit(frame: Uint8Array): void;
  dropped(reason: FrameDrop): void;
  /** Milliseconds on a clock that never goes back. */
  now?: () => number;
  random?: Random;
}

interface Neighbour {
  heardMs: number;
  highest: number;
  /** Bit n is set when the counter `highest - n` has been taken. */
  seen: number;
}

function markSeen(neighbour: Neighbour, counter: number): boolean {
  const ahead = counter - neighbour.highest;
  if (ahead > 0) {
    neighbour.seen = (ahead < WINDOW ? neighbour.seen << ahead : 0) | 1;
    neighbour.highest = counter;
    return true;
  }
  const bit = 1 << -ahead;
  if (-ahead >= WINDOW || neighbour.seen & bit) return false;
  neighbour.seen |= bit;
  return true;
}

function readId(body: Uint8Array, index: number): bigint {
  return viewOf(body).getBigUint64(index * ID_BYTES);
}

function writeIds(ids: bigint[]): Uint8Array {
  const body = Buffer.alloc(ids.length * ID_BYTES);
  for (const [index, id] of ids.entries()) body.writeBigUInt64BE(id, index * ID_BYTES);
  return body;
}

export class MeshEndpoint {
  readonly #options: MeshEndpointOptions;
  /** By session, the one that has been silent longest first. */
  readonly #neighbours = new Map<bigint, Neighbour>();
  /** Kept apart, so that old data frames played back cannot use up the allowance for answers. */
  readonly #busyUntilMs = { [FrameKind.Challenge]: 0, [FrameKind.Answer]: 0 };
  #session: bigint;
  #nonce = 0n;
  #nonceDrawnMs = 0;
  #counter = 0;

  constructor(options: MeshEndpointOptions) {
    if (options.key && options.key.length !== MESH_KEY_BYTES) {
      throw new RangeError(`the mesh key has ${options.key.length} bytes; it must have ${MESH_KEY_BYTES}`);
    }
    this.#options = options;
    this.#session = this.#drawId();
    this.#drawNonce();
  }

  /** Challenges everyone in range, so that their first packets, and ours, need not be dropped as unverified. */
  greet(): void {
    if (this.#options.key) this.#handshake(FrameKind.Challenge, [EVERYONE, this.#nonce]);
  }

  send(packet: Uint8Array): void {
    if (packet.length > MAX_PACKET_BYTES) this.#options.dropped("oversized");
    else this.#transmit(this.#options.key ? FrameKind.Data : FrameKind.Open, packet);
  }

  /** Returns the packet that a frame carries, if it carries one and is authentic and fresh. */
  receive(bytes: Uint8Array): Uint8Array | undefined {
    const frame = decodeFrame(bytes, this.#options.key);
    if (typeof frame === "string") return this.#drop(frame);
    if (frame.session === this.#session) return this.#drop("own");
    if (frame.kind !== FrameKind.Open) {
      const neighbour = this.#neighbours.get(frame.session);
      if (!neighbour) return this.#fromStranger(frame);
      if (!markSeen(neighbour, frame.counter)) return this.#drop("replayed");
      neighbour.heardMs = this.#nowMs();
      this.#neighbours.delete(frame.session);
      this.#neighbours.set(frame.session, neighbour);
      if (frame.kind !== FrameKind.Data) {
        this.#answer(frame, false);
        return undefined;
      }
    }
    return frame.body.length > 0 ? frame.body : undefined;
  }

  #fromStranger(frame: Frame): undefined {
    const answersUs = frame.kind === FrameKind.Answer && readId(frame.body, 0) === this.#session;
    const isWelcome = this.#hasRoom();
    if (frame.kind === FrameKind.Data || (answersUs && !(isWelcome && readId(frame.body, 1) === this.#nonce))) {
      if (isWelcome) this.#handshake(FrameKind.Challenge, [frame.session, this.#nonce]);
      return this.#drop("unverified");
    }
    if (answersUs) this.#admit(frame);
    this.#answer(frame, isWelcome && !answersUs);
    return undefined;
  }

  /** If each stranger in a crowd pushed out the neighbour that is next to speak, no frame would ever be taken. */
  #hasRoom(): boolean {
    const [quietest] = this.#neighbours.values();
    if (!quietest || this.#neighbours.size < MAX_NEIGHBOURS) return true;
    return this.#nowMs() - Math.min(quietest.heardMs, this.#nonceDrawnMs) >= TURN_MS;
  }

  #admit(answer: Frame): void {
    const [quietest] = this.#neighbours;
    if (quietest && this.#neighbours.size === MAX_NEIGHBOURS) {
      const [session, { heardMs }] = quietest;
      this.#neighbours.delete(session);
      // The forgotten neighbour's old answer, played back, would make its later frames new again. The nonce can stay
      // when we took none of its frames since drawing it, and then the answers of others that are under way stay good.
      if (heardMs >= this.#nonceDrawnMs) this.#drawNonce();
    }
    this.#neighbours.set(answer.session, { heardMs: this.#nowMs(), highest: answer.counter, seen: ALL_SEEN });
  }

  /** Answers the nonce in a challenge or an answer, if it holds one for us. With `asksBack`, ours goes with it. */
  #answer({ kind, session, body }: Frame, asksBack: boolean): void {
    const target = readId(body, 0);
    const challenge = kind === FrameKind.Challenge;
    if (target !== this.#session && !(challenge && target === EVERYONE)) return;
    const nonceIndex = challenge ? 1 : 2;
    if (body.length <= nonceIndex * ID_BYTES) return;
    const ids = [session, readId(body, nonceIndex)];
    this.#handshake(FrameKind.Answer, asksBack ? [...ids, this.#nonce] : ids);
  }

  #handshake(kind: FrameKind.Challenge | FrameKind.Answer, ids: bigint[]): void {
    const nowMs = this.#nowMs();
    const busyUntilMs = Math.max(this.#busyUntilMs[kind], nowMs) + HANDSHAKE_SPACING_MS;
    if (busyUntilMs > nowMs + HANDSHAKE_BURST * HANDSHAKE_SPACING_MS) return;
    this.#busyUntilMs[kind] = busyUntilMs;
    this.#transmit(kind, writeIds(ids));
  }

  #transmit(kind: FrameKind, body: Uint8Array): void {
    if (this.#counter === LAST_COUNTER) {
      this.#session = this.#drawId();
      this.#counter = 0;
    }
    const frame = { kind, session: this.#session, counter: ++this.#counter, body };
    this.#options.transmit(encodeFrame(frame, this.#options.key));
  }

  #nowMs(): number {
    return this.#options.now?.() ?? performance.now();
  }

  #drawNonce(): void {
    this.#nonce = this.#drawId();
    this.#nonceDrawnMs = this.#nowMs();
  }

  #drawId(): bigint {
    const random = this.#options.random ?? systemRandom;
    return (BigInt(random()) << 32n) | BigInt(random());
  }

  #drop(reason: FrameDrop): undefined {
    this.#options.dropped(reason);
    return undefined;
  }
}
