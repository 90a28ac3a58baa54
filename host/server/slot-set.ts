const FAN_OUT = 32;
const FULL = -1;

/**
 * The used slots among up to 2^48, as a sparse tree of bitmaps: a bit above the lowest level says that 32 bits below it
 * are all set. Finding a free slot takes one walk up and down, however many slots are used.
 */
export class SlotSet {
  readonly #size: number;
  readonly #levels: Map<number, number>[] = [];

  constructor(size: number) {
    this.#size = size;
    for (let span = 1; span <= size; span *= FAN_OUT) this.#levels.push(new Map());
  }

  has(slot: number): boolean {
    return (this.#word(0, Math.floor(slot / FAN_OUT)) & (1 << (slot % FAN_OUT))) !== 0;
  }

  add(slot: number): void {
    let position = slot;
    for (const level of this.#levels) {
      const index = Math.floor(position / FAN_OUT);
      const word = (level.get(index) ?? 0) | (1 << (position % FAN_OUT));
      level.set(index, word);
      if (word !== FULL) return;
      position = index;
    }
  }

  delete(slot: number): void {
    let position = slot;
    for (const level of this.#levels) {
      const index = Math.floor(position / FAN_OUT);
      const before = level.get(index) ?? 0;
      const word = before & ~(1 << (position % FAN_OUT));
      if (word === 0) level.delete(index);
      else level.set(index, word);
      if (before !== FULL) return;
      position = index;
    }
  }

  /** The first free slot at or after `start`. */
  nextFree(start: number): number | undefined {
    const slot = this.#firstClear(0, start);
    return slot < this.#size ? slot : undefined;
  }

  #firstClear(level: number, start: number): number {
    let index = Math.floor(start / FAN_OUT);
    let clear = ~this.#word(level, index) & (FULL << (start % FAN_OUT));
    if (clear === 0) {
      index = this.#firstClear(level + 1, index + 1);
      clear = ~this.#word(level, index);
    }
    return index * FAN_OUT + (FAN_OUT - 1 - Math.clz32(clear & -clear));
  }

  #word(level: number, index: number): number {
    return this.#levels[level]?.get(index) ?? 0;
  }
}
