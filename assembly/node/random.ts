import { random } from "../host";

/** From 0 up to, but not including, `bound`. A bound of 0 gives 0. */
export function randomBelow(bound: u32): u32 {
  return <u32>((<u64>random() * bound) >> 32);
}

export function fillRandom(target: usize, length: u32): void {
  while (length--) store<u8>(target + length, random());
}
