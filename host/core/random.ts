import { randomInt } from "node:crypto";

/** Returns 32 random bits, as an unsigned number. */
export type Random = () => number;

export const systemRandom: Random = (): number => randomInt(2 ** 32);

/** A repeatable source for tests and simulation: a Weyl sequence through an integer hash. Not for secrets. */
export function seededRandom(seed: number): Random {
  let state = mix(seed);
  return (): number => {
    state = (state + 0x9e3779b9) | 0;
    return mix(state);
  };
}

/** True with the given probability, from 0 to 1. */
export function chance(random: Random, probability: number): boolean {
  return random() < probability * 2 ** 32;
}

function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}
