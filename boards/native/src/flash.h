/* A file that stands for the flash chip of an ESP32, with the partitions where boards/esp32 has them. */
#ifndef NATIVE_FLASH_H
#define NATIVE_FLASH_H

#include "sixgate_slot.h"

/* The board writes its marks into the file, and extends a short one with erased bytes. */
const sixgate_flash_t *flash_open(const char *path);

#endif
