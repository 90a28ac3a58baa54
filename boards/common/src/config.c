#include "config.h"

#include <string.h>

#include "generated/sixgate_boundary.h"

#define SECTION_HEADER_BYTES 4

static uint16_t big_endian(const uint8_t *bytes) { return (uint16_t)(bytes[0] << 8 | bytes[1]); }

size_t sixgate_config_section(const sixgate_image_t *image, uint16_t code, void *into, size_t size) {
  memset(into, 0, size);
  size_t at = sizeof(struct sixgate_stored_header);
  while (at + SECTION_HEADER_BYTES <= image->config_bytes) {
    const uint8_t *section = image->config + at;
    size_t length = big_endian(section + sizeof code);
    at += SECTION_HEADER_BYTES + length;
    if (big_endian(section) != code || at > image->config_bytes) continue;
    if (length > size) length = size;
    memcpy(into, section + SECTION_HEADER_BYTES, length);
    return length;
  }
  return 0;
}
