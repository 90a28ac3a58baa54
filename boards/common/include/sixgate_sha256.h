/* SHA-256 (FIPS 180-4) and its HMAC (RFC 2104), for boards that have no library for them. */
#ifndef SIXGATE_SHA256_H
#define SIXGATE_SHA256_H

#include <stddef.h>
#include <stdint.h>

#define SIXGATE_SHA256_BYTES 32
#define SIXGATE_SHA256_BLOCK_BYTES 64

/* The hash's state after each padded key block: kept in place of the key, it saves two blocks a message. */
typedef struct {
  uint32_t inner[8];
  uint32_t outer[8];
} sixgate_hmac_t;

/* `key_bytes` is SIXGATE_SHA256_BLOCK_BYTES at most. */
void sixgate_hmac_init(sixgate_hmac_t *hmac, const uint8_t *key, size_t key_bytes);

void sixgate_hmac(const sixgate_hmac_t *hmac, const uint8_t *data, size_t length, uint8_t out[SIXGATE_SHA256_BYTES]);

#endif
