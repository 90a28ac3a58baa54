#include "flash.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "exit.h"

#define MODULES_OFFSET 0x3c0000
#define MODULE_BYTES 0x10000
#define CONFIGS_OFFSET 0x3e0000
#define CONFIG_BYTES 0x1000
#define USED_BYTES (CONFIGS_OFFSET + SIXGATE_SLOTS * CONFIG_BYTES)
#define ERASED 0xff

static bool erase(const sixgate_partition_t *partition) {
  memset((uint8_t *)partition->bytes, ERASED, partition->size);
  return true;
}

/* As in NOR flash, a write can only clear bits. */
static bool program(const sixgate_partition_t *partition, size_t offset, const void *data, size_t length) {
  if (offset > partition->size || length > partition->size - offset) return false;
  for (size_t i = 0; i < length; i++) ((uint8_t *)partition->bytes)[offset + i] &= ((const uint8_t *)data)[i];
  return true;
}

const sixgate_flash_t *flash_open(const char *path) {
  static sixgate_flash_t flash = {.erase = erase, .write = program};
  int file = open(path, O_RDWR);
  off_t length = file >= 0 ? lseek(file, 0, SEEK_END) : -1;
  if (length < 0) exit_with(EXIT_USAGE, "cannot open %s: %s", path, strerror(errno));
  if (length <= MODULES_OFFSET) {
    exit_with(EXIT_USAGE, "%s ends before the slots at %#x; give an image of the whole chip", path, MODULES_OFFSET);
  }
  uint8_t *chip = mmap(NULL, USED_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (chip == MAP_FAILED || (length < USED_BYTES && ftruncate(file, USED_BYTES) != 0)) {
    exit_with(EXIT_FAILURE, "cannot use %s: %s", path, strerror(errno));
  }
  close(file);
  if (length < USED_BYTES) memset(chip + length, ERASED, (size_t)(USED_BYTES - length));
  for (size_t i = 0; i < SIXGATE_SLOTS; i++) {
    flash.modules[i] = (sixgate_partition_t){.bytes = chip + MODULES_OFFSET + i * MODULE_BYTES, .size = MODULE_BYTES};
    flash.configs[i] = (sixgate_partition_t){.bytes = chip + CONFIGS_OFFSET + i * CONFIG_BYTES, .size = CONFIG_BYTES};
  }
  return &flash;
}
