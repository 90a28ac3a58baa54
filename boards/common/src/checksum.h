#ifndef SIXGATE_CHECKSUM_H
#define SIXGATE_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

/* The ones' complement sum of big-endian 16-bit words, folded and not inverted (RFC 1071). */
uint16_t sixgate_checksum(const uint8_t *bytes, size_t length);

#endif
