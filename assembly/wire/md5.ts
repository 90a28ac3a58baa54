/** MD5 (RFC 1321), which the Reconfigure message is bound to. It is written for size: it runs a few times a year. */

export const MD5_SIZE: u32 = 16;
export const MD5_BLOCK_SIZE: u32 = 64;
/** The most bytes that padding adds. */
export const MD5_PADDING: u32 = MD5_BLOCK_SIZE + 8;

/** Step i adds 2^32 times abs(sin(i + 1)). Each sine follows from the two before it, which spares a table. */
const FIRST_SINE: f64 = 0.8414709848078965 * 4294967296;
const TWICE_COS_1: f64 = 1.0806046117362795;
/** Step i reads word (multiplier * i + addend) mod 16. One hex digit for each round, the first on the right. */
const WORD_MULTIPLIERS: u32 = 0x7351;
const WORD_ADDENDS: u32 = 0x0510;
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
  let sine = FIRST_SINE;
  let lastSine: f64 = 0;
  for (let step: u32 = 0; step < 64; step++) {
    const round = step >> 4;
    const mixed =
      round === 0 ? d ^ (b & (c ^ d)) : round === 1 ? c ^ (d & (b ^ c)) : round === 2 ? b ^ c ^ d : c ^ (b | ~d);
    const word = ((WORD_MULTIPLIERS >> (round * 4)) * step + (WORD_ADDENDS >> (round * 4))) & 15;
    const sum = a + mixed + <u32>abs(sine) + load<u32>(block + word * 4);
    const nextSine = TWICE_COS_1 * sine - lastSine;
    lastSine = sine;
    sine = nextSine;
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
