const REVERSED_POLYNOMIAL: u32 = 0xedb88320;

/** The CRC of zlib and Ethernet, bit by bit: it runs only at start and when state is saved. */
export function crc32(start: usize, end: usize): u32 {
  let crc = u32.MAX_VALUE;
  while (start < end) {
    crc ^= load<u8>(start++);
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (REVERSED_POLYNOMIAL & (0 - (crc & 1)));
  }
  return ~crc;
}
