import type { Random } from "../core/random.ts";

/** A DUID-UUID with a random UUID (RFC 6355, RFC 9562 §5.4), which does not depend on any interface. */
export function randomDuid(random: Random): string {
  const word = (mask = 0xffff_ffff, set = 0): string => (((random() & mask) | set) >>> 0).toString(16).padStart(8, "0");
  return `0004${word()}${word(0xffff_0fff, 0x4000)}${word(0x3fff_ffff, 0x8000_0000)}${word()}`;
}
