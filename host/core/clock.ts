import { parseDuration } from "../duration.ts";

export interface Timer {
  cancel(): void;
}

export interface Clock {
  /** Whole milliseconds from any origin. Never goes back, whatever happens to the date. */
  now(): number;
  /** Milliseconds since 1970, or undefined where the date is unknown. No timer depends on it. */
  date(): number | undefined;
  /** Calls back once, at `time` or soon after, and never from inside this call. */
  at(time: number, callback: () => void): Timer;
}

/** Node runs a longer timeout at once. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: (): number => Math.floor(performance.now()),
  date: (): number => Date.now(),
  at(time: number, callback: () => void): Timer {
    const arm = (): NodeJS.Timeout =>
      setTimeout(fire, Math.min(Math.max(time - systemClock.now(), 0), LONGEST_TIMEOUT_MS));
    const fire = (): void => {
      if (systemClock.now() >= time) callback();
      else handle = arm();
    };
    let handle = arm();
    return { cancel: (): void => clearTimeout(handle) };
  },
};

interface Scheduled {
  readonly time: number;
  readonly order: number;
  callback: (() => void) | undefined;
}

/** Time that passes only when told to. Callbacks run in order of time, then in the order they were set. */
export class VirtualClock implements Clock {
  #now: number;
  #order = 0;
  readonly #heap: Scheduled[] = [];
  /** The date at time 0. Change it to make the date jump. */
  epoch: number | undefined = Date.UTC(2026, 0, 1);

  constructor(start = 0) {
    this.#now = start;
  }

  now(): number {
    return this.#now;
  }

  date(): number | undefined {
    return this.epoch === undefined ? undefined : this.epoch + this.#now;
  }

  at(time: number, callback: () => void): Timer {
    const item: Scheduled = { time, order: this.#order++, callback };
    this.#push(item);
    return {
      cancel(): void {
        item.callback = undefined;
      },
    };
  }

  /** Runs everything that comes due in `span`: milliseconds, or a duration such as `"30min"`. */
  advance(span: number | string): void {
    this.advanceUntil(() => false, span);
  }

  /** Like `advance`, but stops as soon as `isDone` holds. Returns whether it did. */
  advanceUntil(isDone: () => boolean, span: number | string): boolean {
    const ms = typeof span === "string" ? parseDuration(span) : span;
    if (ms === undefined || !(ms >= 0 && Number.isFinite(ms))) throw new RangeError(`cannot advance by ${span}`);
    const end = this.#now + ms;
    while (!isDone()) {
      const next = this.#heap[0];
      if (!next || next.time > end) {
        this.#now = end;
        return isDone();
      }
      this.#pop();
      if (!next.callback) continue;
      this.#now = Math.max(this.#now, next.time);
      next.callback();
    }
    return true;
  }

  #push(item: Scheduled): void {
    const heap = this.#heap;
    let index = heap.length;
    for (let parent = heap[(index - 1) >> 1]; parent && isBefore(item, parent); parent = heap[(index - 1) >> 1]) {
      heap[index] = parent;
      index = (index - 1) >> 1;
    }
    heap[index] = item;
  }

  #pop(): void {
    const heap = this.#heap;
    const last = heap.pop();
    if (!last || heap.length === 0) return;
    let index = 0;
    for (;;) {
      const left = heap[2 * index + 1];
      const right = heap[2 * index + 2];
      const child = left && right && isBefore(right, left) ? right : left;
      if (!child || !isBefore(child, last)) break;
      heap[index] = child;
      index = 2 * index + (child === left ? 1 : 2);
    }
    heap[index] = last;
  }
}

function isBefore(a: Scheduled, b: Scheduled): boolean {
  return a.time < b.time || (a.time === b.time && a.order < b.order);
}
