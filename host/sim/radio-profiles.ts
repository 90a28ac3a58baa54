import { MAX_FRAME_BYTES, MAX_PACKET_BYTES } from "../links/mesh-frame.ts";

/** An 802.11 action frame around the payload. The mesh's own header and authentication tag come on top. */
const ESP_NOW_HEADER_BYTES = 43;

/** The physical layer and the medium access of a radio. Every frame is a broadcast: none is acknowledged or retried. */
export interface RadioProfile {
  readonly name: string;
  readonly bitRate: number;
  /** The time that each frame takes before its first byte. */
  readonly preambleMs: number;
  /** Headers and checksum of each frame. */
  readonly frameOverheadBytes: number;
  /** How much of a packet one frame holds. */
  readonly framePayloadBytes: number;
  /** What each frame gives up when a packet needs several. */
  readonly fragmentHeaderBytes: number;
  readonly backoffSlotMs: number;
  /** A sender waits for fewer than 2 ** exponent slots. Each time it finds the channel busy, the exponent grows. */
  readonly minBackoffExponent: number;
  readonly maxBackoffExponent: number;
  /** How often a sender may find the channel busy and still try again. */
  readonly maxBackoffs: number;
  /** From finding the channel clear to being heard. Two senders that look within this time collide. */
  readonly turnaroundMs: number;
  /** How many packets may wait for the channel. */
  readonly queuePackets: number;
}

export const RADIO_NAMES = ["802.15.4", "esp-now"] as const;
export type RadioName = (typeof RADIO_NAMES)[number];

export const RADIO_PROFILES: Readonly<Record<RadioName, RadioProfile>> = {
  /** O-QPSK at 2.4 GHz with unslotted CSMA-CA at its default settings, and RFC 4944 framing without compression. */
  "802.15.4": {
    name: "802.15.4",
    bitRate: 250_000,
    preambleMs: 0.192,
    frameOverheadBytes: 18,
    framePayloadBytes: 109,
    fragmentHeaderBytes: 5,
    backoffSlotMs: 0.32,
    minBackoffExponent: 3,
    maxBackoffExponent: 5,
    maxBackoffs: 4,
    turnaroundMs: 0.192,
    queuePackets: 16,
  },
  /** Version 2 at its default rate: 802.11b with the long preamble. 802.11 waits for as long as the channel is busy. */
  "esp-now": {
    name: "esp-now",
    bitRate: 1_000_000,
    preambleMs: 0.192,
    frameOverheadBytes: ESP_NOW_HEADER_BYTES + MAX_FRAME_BYTES - MAX_PACKET_BYTES,
    framePayloadBytes: MAX_PACKET_BYTES,
    fragmentHeaderBytes: 0,
    backoffSlotMs: 0.02,
    minBackoffExponent: 5,
    maxBackoffExponent: 5,
    maxBackoffs: Number.POSITIVE_INFINITY,
    turnaroundMs: 0.02,
    queuePackets: 16,
  },
};

/** How long an IPv6 packet holds the channel. Its fragments follow each other without a gap. */
export function airTimeMs(radio: RadioProfile, packetBytes: number): number {
  const fragmentHeader = packetBytes > radio.framePayloadBytes ? radio.fragmentHeaderBytes : 0;
  const frames = Math.ceil(packetBytes / (radio.framePayloadBytes - fragmentHeader));
  const bytes = packetBytes + frames * (radio.frameOverheadBytes + fragmentHeader);
  return frames * radio.preambleMs + (bytes * 8000) / radio.bitRate;
}
