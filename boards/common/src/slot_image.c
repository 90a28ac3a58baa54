#include "slot_image.h"

#include <string.h>

#include "frame_bytes.h"

#define FORMAT_VERSION 1
#define CRC32_POLYNOMIAL 0xedb88320
#define ERASED 0xffffffff
#define LAST_WIFI_CHANNEL 14

typedef struct {
  const char *magic;
  const char *absent, *foreign, *unknown_version, *damaged;
} image_kind_t;

#define IMAGE_KIND(magic, name)                                               \
  {magic, "it holds no " name, "its " name " partition holds something else", \
   "its " name " image has a format that this firmware does not know", "its " name " is damaged or cut short"}

static const image_kind_t module_kind = IMAGE_KIND("SGMD", "module");
static const image_kind_t config_kind = IMAGE_KIND("SGCF", "configuration");

/* The CRC-32 of zlib. It runs a few times at start, which is not worth a table. */
static uint32_t crc32(uint32_t crc, const uint8_t *data, size_t length) {
  crc = ~crc;
  for (size_t i = 0; i < length; i++) {
    crc ^= data[i];
    for (unsigned bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? CRC32_POLYNOMIAL : 0);
  }
  return ~crc;
}

static uint32_t image_crc(const slot_header_t *header, const uint8_t *payload) {
  return crc32(crc32(0, (const uint8_t *)header, offsetof(slot_header_t, crc)), payload, read_be32(header->length));
}

static const char *image_fault(const sixgate_partition_t *image, const image_kind_t *kind) {
  const slot_header_t *header = (const slot_header_t *)image->bytes;
  if (image->size < sizeof *header || read_be32(header->magic) == ERASED) return kind->absent;
  if (memcmp(header->magic, kind->magic, sizeof header->magic) != 0) return kind->foreign;
  if (read_be32(header->version) != FORMAT_VERSION) return kind->unknown_version;
  if (read_be32(header->length) > image->size - sizeof *header) return kind->damaged;
  return read_be32(header->crc) == image_crc(header, image->bytes + sizeof *header) ? NULL : kind->damaged;
}

#define IS_TERMINATED(text) ((text)[sizeof(text) - 1] == '\0')

static bool settings_are_sound(const sixgate_settings_t *settings) {
  return settings->channel <= LAST_WIFI_CHANNEL && IS_TERMINATED(settings->country) &&
         IS_TERMINATED(settings->station.ssid) && IS_TERMINATED(settings->station.password) &&
         IS_TERMINATED(settings->access_point.ssid) && IS_TERMINATED(settings->access_point.password);
}

const char *sixgate_slot_parse(const sixgate_partition_t *module, const sixgate_partition_t *config,
                               sixgate_slot_t *slot) {
  const char *fault = image_fault(module, &module_kind);
  if (!fault) fault = image_fault(config, &config_kind);
  if (fault) return fault;

  const slot_header_t *module_header = (const slot_header_t *)module->bytes;
  const slot_header_t *config_header = (const slot_header_t *)config->bytes;
  if (read_be32(module_header->generation) != read_be32(config_header->generation) ||
      read_be32(module_header->module_crc) != read_be32(config_header->module_crc)) {
    return "its module and its configuration were not written together";
  }
  const sixgate_settings_t *settings = (const sixgate_settings_t *)(config_header + 1);
  size_t config_bytes = read_be32(config_header->length);
  if (config_bytes < sizeof *settings || !settings_are_sound(settings)) return "its board settings are invalid";

  slot->generation = read_be32(module_header->generation);
  slot->settings = settings;
  slot->image = (sixgate_image_t){
      .module = (const uint8_t *)(module_header + 1),
      .module_bytes = read_be32(module_header->length),
      .config = (const uint8_t *)(settings + 1),
      .config_bytes = config_bytes - sizeof *settings,
  };
  return NULL;
}

slot_header_t sixgate_slot_restamp(const uint8_t *image, uint32_t generation) {
  slot_header_t header = *(const slot_header_t *)image;
  write_be32(header.generation, generation);
  write_be32(header.crc, image_crc(&header, image + sizeof header));
  header.marks = UINT8_MAX;
  return header;
}
