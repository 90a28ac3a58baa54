/* The format of the two images in a slot. It knows nothing of flash, or of which slot is to run. */
#ifndef SIXGATE_SLOT_IMAGE_H
#define SIXGATE_SLOT_IMAGE_H

#include "sixgate_slot.h"

/* Bits of `marks`. An image is written with all of them set, and the board clears one without erasing. */
#define SLOT_NEVER_TRAPPED 0x01
#define SLOT_NEVER_REFUSED 0x02

/* Numbers are big-endian. */
typedef struct {
  uint8_t magic[4];
  uint8_t version[4];
  uint8_t generation[4];
  uint8_t length[4];
  uint8_t module_crc[4]; /* in both images, so that a configuration is never paired with another module */
  uint8_t crc[4];        /* of the fields above and the payload */
  uint8_t marks;
  uint8_t reserved[7];
} slot_header_t;

/* Fills all of `slot` but its index and returns NULL, or returns what is wrong with the images. */
const char *sixgate_slot_parse(const sixgate_partition_t *module, const sixgate_partition_t *config,
                               sixgate_slot_t *slot);

/* The header that a sound image has as an unmarked one of another generation. */
slot_header_t sixgate_slot_restamp(const uint8_t *image, uint32_t generation);

#endif
