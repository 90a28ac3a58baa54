const ROUNDS_PER_WORD: u32 = 2;
const FINAL_ROUNDS: u32 = 4;
const MESSAGE_SIZE: u64 = 16;

/** SipHash-2-4 of two little-endian words, under the 16 bytes at `key`. */
export function sipHash(key: usize, first: u64, second: u64): u64 {
  let v0 = load<u64>(key) ^ 0x736f6d6570736575;
  let v1 = load<u64>(key, 8) ^ 0x646f72616e646f6d;
  let v2 = load<u64>(key) ^ 0x6c7967656e657261;
  let v3 = load<u64>(key, 8) ^ 0x7465646279746573;
  // The two words, the length, and the finalisation, which takes in nothing.
  for (let step = 0; step < 4; step++) {
    const word = step === 0 ? first : step === 1 ? second : step === 2 ? MESSAGE_SIZE << 56 : 0;
    if (step === 3) v2 ^= 0xff;
    v3 ^= word;
    for (let rounds = step === 3 ? FINAL_ROUNDS : ROUNDS_PER_WORD; rounds; rounds--) {
      v0 += v1;
      v2 += v3;
      v1 = rotl(v1, 13) ^ v0;
      v3 = rotl(v3, 16) ^ v2;
      v0 = rotl(v0, 32) + v3;
      v2 += v1;
      v1 = rotl(v1, 17) ^ v2;
      v3 = rotl(v3, 21) ^ v0;
      v2 = rotl(v2, 32);
    }
    v0 ^= word;
  }
  return v0 ^ v1 ^ v2 ^ v3;
}
