/** MD5 (RFC 1321), which the Reconfigure message is bound to. It is written for size: it runs a few times a year. */

export const MD5_SIZE: u32 = 16;
export const MD5_BLOCK_SIZE: u32 = 64;
/** The most bytes that padding adds. */
export const MD5_PADDING: u32 = MD5_BLOCK_SIZE + 8;

/** The integer part of 2^32 times abs(sin(i)), for i from 1. */
const SINES = memory.data<u32>([
  0xd76aa478, 0xe8c7b756, 0x242070db, 0xc1bdceee, 0xf57c0faf, 0x4787c62a, 0xa8304613, 0xfd469501, 0x698098d8,
  0x8b44f7af, 0xffff5bb1, 0x895cd7be, 0x6b901122, 0xfd987193, 0xa679438e, 0x49b40821, 0xf61e2562, 0xc040b340,
  0x265e5a51, 0xe9b6c7aa, 0xd62f105d, 0x02441453, 0xd8a1e681, 0xe7d3fbc8, 0x21e1cde6, 0xc33707d6, 0xf4d50d87,
  0x455a14ed, 0xa9e3e905, 0xfcefa3f8, 0x676f02d9, 0x8d2a4c8a, 0xfffa3942, 0x8771f681, 0x6d9d6122, 0xfde5380c,
  0xa4beea44, 0x4bdecfa9, 0xf6bb4b60, 0xbebfbc70, 0x289b7ec6, 0xeaa127fa, 0xd4ef3085, 0x04881d05, 0xd9d4d039,
  0xe6db99e5, 0x1fa27cf8, 0xc4ac5665, 0xf4292244, 0x432aff97, 0xab9423a7, 0xfc93a039, 0x655b59c3, 0x8f0ccc92,
  0xffeff47d, 0x85845dd1, 0x6fa87e4f, 0xfe2ce6e0, 0xa3014314, 0x4e0811a1, 0xf7537e82, 0xbd3af235, 0x2ad7d2bb,
  0xeb86d391,
]);
const SHIFTS = memory.data<u8>([7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21]);

@unmanaged
class State {
  a: u32;
  b: u32;
  c: u32;
  d: u32;
}

const STATE = memory.data(MD5_SIZE, 4);

/** Overwrites up to MD5_PADDING bytes from `end` on. Returns where the digest is, until the next call. */
export function md5(start: usize, end: usize): usize {
  const length = <u32>(end - start);
  const paddedEnd = start + ((length + MD5_PADDING) & ~(MD5_BLOCK_SIZE - 1));
  memory.fill(end, 0, paddedEnd - end);
  store<u8>(end, 0x80);
  store<u32>(paddedEnd - 8, length * 8);

  store<u64>(STATE, 0xefcdab89_67452301);
  store<u64>(STATE, 0x10325476_98badcfe, 8);
  for (; start < paddedEnd; start += MD5_BLOCK_SIZE) addBlock(changetype<State>(STATE), start);
  return STATE;
}

function addBlock(state: State, block: usize): void {
  let a = state.a;
  let b = state.b;
  let c = state.c;
  let d = state.d;
  for (let step: u32 = 0; step < 64; step++) {
    const round = step >> 4;
    const mixed =
      round === 0 ? d ^ (b & (c ^ d)) : round === 1 ? c ^ (d & (b ^ c)) : round === 2 ? b ^ c ^ d : c ^ (b | ~d);
    const word = round === 0 ? step : round === 1 ? 5 * step + 1 : round === 2 ? 3 * step + 5 : 7 * step;
    const sum = a + mixed + load<u32>(SINES + step * 4) + load<u32>(block + (word & 15) * 4);
    a = d;
    d = c;
    c = b;
    b += rotl(sum, load<u8>(SHIFTS + round * 4 + (step & 3)));
  }
  state.a += a;
  state.b += b;
  state.c += c;
  state.d += d;
}
