import { type Random, seededRandom } from "../core/random.ts";

/** Each purpose draws from a stream of its own, so that one more draw for one never shifts another's. */
export function randomStream(seed: number, purpose: string): Random {
  return seededRandom([...purpose].reduce((state, letter) => seededRandom(state)() ^ letter.charCodeAt(0), seed));
}

/** From 0 up to, but not including, 1. */
export function fraction(random: Random): number {
  return random() / 2 ** 32;
}

/** A whole number from 0 up to, but not including, `limit`. */
export function below(random: Random, limit: number): number {
  return Math.floor(fraction(random) * limit);
}
