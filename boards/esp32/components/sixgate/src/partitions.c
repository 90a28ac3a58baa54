#include "board.h"
#include "esp_check.h"
#include "esp_partition.h"

static const char *const MODULE_LABELS[SIXGATE_SLOTS] = {"sg_module_a", "sg_module_b"};
static const char *const CONFIG_LABELS[SIXGATE_SLOTS] = {"sg_config_a", "sg_config_b"};

static bool erase_partition(const sixgate_partition_t *partition) {
  return esp_partition_erase_range(partition->handle, 0, partition->size) == ESP_OK;
}

static bool write_partition(const sixgate_partition_t *partition, size_t offset, const void *data, size_t length) {
  return esp_partition_write(partition->handle, offset, data, length) == ESP_OK;
}

/* The mapping lasts as long as the firmware runs. The flash driver flushes its cache after each write. */
static esp_err_t map(const char *label, sixgate_partition_t *mapped) {
  const esp_partition_t *partition = esp_partition_find_first(ESP_PARTITION_TYPE_ANY, ESP_PARTITION_SUBTYPE_ANY, label);
  ESP_RETURN_ON_FALSE(partition, ESP_ERR_NOT_FOUND, TAG, "there is no partition %s; add it to partitions.csv", label);
  const void *bytes;
  esp_partition_mmap_handle_t mapping;
  ESP_RETURN_ON_ERROR(esp_partition_mmap(partition, 0, partition->size, ESP_PARTITION_MMAP_DATA, &bytes, &mapping), TAG,
                      "partition %s cannot be mapped", label);
  *mapped = (sixgate_partition_t){.bytes = bytes, .size = partition->size, .handle = partition};
  return ESP_OK;
}

esp_err_t sixgate_partitions_open(sixgate_flash_t *flash) {
  for (unsigned slot = 0; slot < SIXGATE_SLOTS; slot++) {
    esp_err_t error = map(MODULE_LABELS[slot], &flash->modules[slot]);
    if (error == ESP_OK) error = map(CONFIG_LABELS[slot], &flash->configs[slot]);
    if (error != ESP_OK) return error;
  }
  flash->erase = erase_partition;
  flash->write = write_partition;
  return ESP_OK;
}
