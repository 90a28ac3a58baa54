/* Big-endian numbers at any alignment. */
#ifndef SIXGATE_FRAME_BYTES_H
#define SIXGATE_FRAME_BYTES_H

#include <stdint.h>

static inline uint32_t read_be32(const uint8_t *at) {
  return (uint32_t)at[0] << 24 | (uint32_t)at[1] << 16 | (uint32_t)at[2] << 8 | at[3];
}

static inline uint64_t read_be64(const uint8_t *at) { return (uint64_t)read_be32(at) << 32 | read_be32(at + 4); }

static inline void write_be32(uint8_t *at, uint32_t value) {
  for (unsigned i = 0; i < 4; i++) at[i] = (uint8_t)(value >> (24 - 8 * i));
}

static inline void write_be64(uint8_t *at, uint64_t value) {
  write_be32(at, (uint32_t)(value >> 32));
  write_be32(at + 4, (uint32_t)value);
}

#endif
