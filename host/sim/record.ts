import { viewOf } from "../net/packet.ts";
import type { RadioCounters, Transmission } from "./medium.ts";
import type { Topology } from "./topology/topology.ts";

/** A message carries its number in its last bytes, where no header that a forwarder adds can move it. */
export const MESSAGE_NUMBER_BYTES = 4;

export type TransmissionKind = "data" | "control" | "other";

export interface NodeResult {
  name: string;
  deliveries: number;
  dataTransmissions: number;
  controlTransmissions: number;
  /** DHCPv6 and neighbour discovery. */
  otherTransmissions: number;
  airTimeMs: number;
  /** How often the module's timer fired. */
  wakeUps: number;
}

export interface MessageRecord {
  readonly from: number;
  readonly sentAtMs: number;
  /** For each node: the time until its first delivery, or NaN. */
  readonly latencyMs: Float32Array;
  /** For each node: the neighbour that it got the message from. */
  readonly via: Uint16Array;
  /** For each node: in which of its lives, counted from 1, it last had the message. */
  readonly hadInLife: Uint32Array;
  readonly transmissions: [afterMs: number, node: number][];
}

/** What happened in one run of one protocol. Times count from the start of the scenario. */
export class RunRecord {
  readonly messages: MessageRecord[] = [];
  readonly nodes: NodeResult[];
  readonly controlTimesMs: number[] = [];
  readonly tableOverflows: Record<string, number> = {};
  radio: RadioCounters = { collisions: 0, queueDrops: 0, busyDrops: 0 };
  duplicateDeliveries = 0;
  redeliveriesAfterReboot = 0;
  unsentMessages = 0;
  /** When the last data or control message went on the air. */
  lastActivityMs = 0;
  /** False if the run was ended while the mesh was still talking. */
  settled = true;
  readonly #lives: Uint32Array;

  constructor(readonly topology: Topology) {
    const counts = { dataTransmissions: 0, controlTransmissions: 0, otherTransmissions: 0, airTimeMs: 0, wakeUps: 0 };
    this.nodes = topology.names.map((name) => ({ name, deliveries: 0, ...counts }));
    this.#lives = new Uint32Array(this.nodes.length).fill(1);
  }

  /** Returns the payload to send. */
  newMessage(nowMs: number, from: number, size: number): Uint8Array {
    const payload = new Uint8Array(size);
    viewOf(payload).setUint32(size - MESSAGE_NUMBER_BYTES, this.messages.length);
    const { length } = this.nodes;
    const hadInLife = new Uint32Array(length);
    hadInLife[from] = this.#lives[from] ?? 0;
    const latencyMs = new Float32Array(length).fill(Number.NaN);
    this.messages.push({
      from,
      sentAtMs: nowMs,
      latencyMs,
      via: new Uint16Array(length),
      hadInLife,
      transmissions: [],
    });
    return payload;
  }

  delivered(nowMs: number, node: number, via: number, payload: Uint8Array): void {
    const message = this.messages[messageNumber(payload)];
    const [result, life] = [this.nodes[node], this.#lives[node]];
    if (!message || !result || !life) throw new Error(`node ${node} delivered a message that was never sent`);
    const had = message.hadInLife[node];
    message.hadInLife[node] = life;
    if (had === life) this.duplicateDeliveries++;
    else if (had) this.redeliveriesAfterReboot++;
    else {
      result.deliveries++;
      message.latencyMs[node] = nowMs - message.sentAtMs;
      message.via[node] = via;
    }
  }

  transmitted(nowMs: number, kind: TransmissionKind, { node, packet, airTimeMs }: Transmission): void {
    const result = this.nodes[node];
    if (!result) return;
    result[`${kind}Transmissions`]++;
    result.airTimeMs += airTimeMs;
    if (kind === "other") return;
    this.lastActivityMs = nowMs;
    const message = kind === "data" ? this.messages[messageNumber(packet)] : undefined;
    if (message) message.transmissions.push([nowMs - message.sentAtMs, node]);
    else this.controlTimesMs.push(nowMs);
  }

  rebooted(node: number): void {
    this.#lives[node] = (this.#lives[node] ?? 0) + 1;
  }
}

export function messageNumber(bytes: Uint8Array): number {
  return viewOf(bytes).getUint32(bytes.length - MESSAGE_NUMBER_BYTES);
}
