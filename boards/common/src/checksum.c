#include "checksum.h"

uint16_t sixgate_checksum(const uint8_t *bytes, size_t length) {
  /* The module has at most 64 KiB to give, so 32 bits hold the sum. */
  uint32_t sum = length % 2 != 0 ? (uint32_t)bytes[length - 1] << 8 : 0;
  for (size_t i = 0; i + 1 < length; i += 2) sum += (uint32_t)bytes[i] << 8 | bytes[i + 1];
  while (sum > UINT16_MAX) sum = (sum & UINT16_MAX) + (sum >> 16);
  return (uint16_t)sum;
}
