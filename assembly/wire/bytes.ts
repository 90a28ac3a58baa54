/** Big-endian fields of a view. The view's length is checked once, before any of its fields is read. */

export function addressOf<View>(view: View): usize {
  return changetype<usize>(view);
}

export function readU8<View>(view: View, offset: u32): u32 {
  return load<u8>(changetype<usize>(view) + offset);
}

export function readU16<View>(view: View, offset: u32): u32 {
  return loadU16(changetype<usize>(view) + offset);
}

export function readU32<View>(view: View, offset: u32): u32 {
  return loadU32(changetype<usize>(view) + offset);
}

export function writeU8<View>(view: View, offset: u32, value: u32): void {
  store<u8>(changetype<usize>(view) + offset, value);
}

export function writeU16<View>(view: View, offset: u32, value: u32): void {
  storeU16(changetype<usize>(view) + offset, value);
}

export function writeU32<View>(view: View, offset: u32, value: u32): void {
  storeU32(changetype<usize>(view) + offset, value);
}

function loadU16(at: usize): u32 {
  return ((<u32>load<u8>(at)) << 8) | load<u8>(at, 1);
}

function loadU32(at: usize): u32 {
  return (loadU16(at) << 16) | loadU16(at + 2);
}

function storeU16(at: usize, value: u32): void {
  store<u8>(at, value >> 8);
  store<u8>(at, value, 1);
}

function storeU32(at: usize, value: u32): void {
  storeU16(at, value >> 16);
  storeU16(at + 2, value);
}

export function bytesEqual(a: usize, b: usize, length: u32): bool {
  while (length--) if (load<u8>(a + length) !== load<u8>(b + length)) return false;
  return true;
}
