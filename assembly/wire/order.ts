/** Compares two big-endian numbers of `length` bytes. */
export function isLess(a: usize, b: usize, length: u32): bool {
  for (; length--; a++, b++) if (load<u8>(a) !== load<u8>(b)) return load<u8>(a) < load<u8>(b);
  return false;
}
