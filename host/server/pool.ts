import { covers, macFromBigInt, overlaps, type Range, reservedRunAt } from "../config/server-values.ts";
import type { Random } from "../core/random.ts";
import { addressFromBigInt, type Prefix } from "../net/address.ts";
import { rangeOf } from "./resource.ts";
import { SlotSet } from "./slot-set.ts";
import type { LeaseKind, Resource } from "./types.ts";

/** A larger pool is used only this far, which keeps slot numbers exact in a double. */
const MOST_SLOTS = 2n ** 48n;
/** A lease from before a change of pools may cover more slots than this. It then closes the pool until it ends. */
const MOST_SLOTS_MARKED = 65_536;
/** How many gaps are tried for a whole block of MACs, before the largest of them is given. */
const BLOCK_TRIES = 8;

export interface PoolShape {
  readonly kind: LeaseKind;
  readonly range: Range;
  /** The length of the prefixes in a pool of prefixes. */
  readonly length?: number;
  /** The most MACs in one lease. */
  readonly maxBlock?: number;
  /** A prefix whose bits past `length` are excluded from each delegated prefix (RFC 6603). */
  readonly exclude?: Prefix;
}

/** A range cut into equal slots, each an address, a prefix or a MAC, and which of them are taken. */
export class Pool {
  readonly shape: PoolShape;
  readonly #step: bigint;
  readonly #size: number;
  readonly #range: Range;
  readonly #used: SlotSet;
  /** Holders beyond the first: a reservation and its lease, or old leases smaller than a slot. */
  readonly #extraHolders = new Map<number, number>();
  #closers = 0;
  #cursor = 0;

  constructor(shape: PoolShape) {
    const { first, last } = shape.range;
    this.shape = shape;
    this.#step = 1n << BigInt(128 - (shape.length ?? 128));
    const slots = (last - first + 1n) / this.#step;
    this.#size = Number(slots < MOST_SLOTS ? slots : MOST_SLOTS);
    this.#range = { first, last: first + BigInt(this.#size) * this.#step - 1n };
    this.#used = new SlotSet(this.#size);
  }

  /** Whether the pool could have given this lease. */
  fits(resource: Resource, range = rangeOf(resource)): boolean {
    if (resource.kind !== this.shape.kind || !covers(this.#range, range)) return false;
    return resource.kind === "mac" || range.last - range.first + 1n === this.#step;
  }

  /** Counts one holder of `range` more, or one less. */
  mark(range: Range, change: 1 | -1): void {
    if (!overlaps(this.#range, range)) return;
    const [first, last] = this.#slotsOf(range);
    if (last - first >= MOST_SLOTS_MARKED) {
      this.#closers += change;
      return;
    }
    for (let slot = first; slot <= last; slot++) {
      const holders = (this.#used.has(slot) ? 1 + (this.#extraHolders.get(slot) ?? 0) : 0) + change;
      if (holders > 0) this.#used.add(slot);
      else this.#used.delete(slot);
      if (holders > 1) this.#extraHolders.set(slot, holders - 1);
      else this.#extraHolders.delete(slot);
    }
  }

  /** What the client hinted at, if it is free. A block may come back smaller. */
  offerHint(hint: Resource): Resource | undefined {
    const range = rangeOf({ ...hint, count: 1 });
    if (this.#closers > 0 || !this.fits(hint, range)) return undefined;
    const [slot] = this.#slotsOf(range);
    if (this.#firstUsable(slot, slot) === undefined) return undefined;
    return this.#resource(slot, this.#runAt(slot, hint.count ?? 1));
  }

  /**
   * Something free, which stays free until it is marked. Addresses start from a random place, so that they cannot be
   * guessed (RFC 8415 §13.1). Prefixes and MACs go round in order, which keeps gaps large and reuse late.
   */
  offer(random: Random, count = 1, within = this.#range): Resource | undefined {
    if (this.#closers > 0 || !overlaps(this.#range, within)) return undefined;
    const [low, high] = this.#slotsOf(within);
    const inOrder = this.shape.kind === "prefix" || this.shape.kind === "mac";
    let start = inOrder ? this.#cursor : low + (((random() >>> 11) * 2 ** 32 + random()) % (high - low + 1));
    let best: { slot: number; run: number } | undefined;
    for (let tries = 0; tries < BLOCK_TRIES && (best?.run ?? 0) < this.#blockSize(count); tries++) {
      const slot = this.#firstUsable(start, high) ?? this.#firstUsable(low, high);
      if (slot === undefined) break;
      const run = this.#runAt(slot, count);
      if (run > (best?.run ?? 0)) best = { slot, run };
      start = slot + run;
    }
    if (!best) return undefined;
    this.#cursor = best.slot + best.run;
    return this.#resource(best.slot, best.run);
  }

  #firstUsable(start: number, last: number): number | undefined {
    const slot = this.#used.nextFree(start);
    if (slot === undefined || slot > last) return undefined;
    if (this.shape.kind === "prefix" || this.shape.kind === "mac") return slot;
    const reserved = reservedRunAt(this.#range.first + BigInt(slot));
    return reserved > 0 ? this.#firstUsable(slot + reserved, last) : slot;
  }

  #blockSize(count: number): number {
    return Math.min(count, this.shape.maxBlock ?? 1);
  }

  #runAt(slot: number, count: number): number {
    const most = Math.min(this.#blockSize(count), this.#size - slot);
    let run = 1;
    while (run < most && !this.#used.has(slot + run)) run++;
    return run;
  }

  #slotsOf({ first, last }: Range): [number, number] {
    const slot = (value: bigint): number => Number((value - this.#range.first) / this.#step);
    return [first < this.#range.first ? 0 : slot(first), last > this.#range.last ? this.#size - 1 : slot(last)];
  }

  #resource(slot: number, count: number): Resource {
    const { kind, length } = this.shape;
    const first = this.#range.first + BigInt(slot) * this.#step;
    if (kind === "mac") return { kind, value: macFromBigInt(first), count };
    return { kind, value: kind === "prefix" ? `${addressFromBigInt(first)}/${length}` : addressFromBigInt(first) };
  }
}
