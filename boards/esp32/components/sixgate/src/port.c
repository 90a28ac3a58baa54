#include <string.h>
#include <time.h>

#include "board.h"
#include "bootloader_random.h"
#include "esp_log.h"
#include "esp_random.h"
#include "esp_timer.h"
#include "nvs.h"
#include "sixgate_port.h"
#include "sixgate_sha256.h"

#define NVS_NAMESPACE "sixgate"
#define NVS_KEY "state"
#define UNIX_TIME_OF_2000 946684800
/* Until SNTP or the application sets it, the clock counts from 1970. */
#define UNIX_TIME_OF_2025 1735689600

static sixgate_hmac_t random_key;

uint64_t sixgate_port_now_ms(void) { return (uint64_t)esp_timer_get_time() / 1000; }

uint32_t sixgate_port_date_s(void) {
  time_t now = time(NULL);
  return now < UNIX_TIME_OF_2025 ? 0 : (uint32_t)(now - UNIX_TIME_OF_2000);
}

/* The hardware generator is only truly random while a radio is on: not yet at start, and never with Ethernet alone. */
void sixgate_port_seed_random(void) {
  uint8_t seed[SIXGATE_SHA256_BYTES];
  bootloader_random_enable();
  esp_fill_random(seed, sizeof seed);
  bootloader_random_disable();
  sixgate_hmac_init(&random_key, seed, sizeof seed);
}

uint32_t sixgate_port_random(void) {
  static uint64_t draws;
  uint8_t digest[SIXGATE_SHA256_BYTES];
  uint32_t bits;
  draws++;
  sixgate_hmac(&random_key, (const uint8_t *)&draws, sizeof draws, digest);
  memcpy(&bits, digest, sizeof bits);
  return bits ^ esp_random();
}

size_t sixgate_port_load(uint8_t *record, size_t capacity) {
  nvs_handle_t storage;
  if (nvs_open(NVS_NAMESPACE, NVS_READONLY, &storage) != ESP_OK) return 0;
  esp_err_t error = nvs_get_blob(storage, NVS_KEY, record, &capacity);
  nvs_close(storage);
  return error == ESP_OK ? capacity : 0;
}

/* NVS writes a new blob whole before it erases the old one. */
bool sixgate_port_save(const uint8_t *record, size_t length) {
  nvs_handle_t storage;
  esp_err_t error = nvs_open(NVS_NAMESPACE, NVS_READWRITE, &storage);
  if (error == ESP_OK) {
    error = nvs_set_blob(storage, NVS_KEY, record, length);
    if (error == ESP_OK) error = nvs_commit(storage);
    nvs_close(storage);
  }
  if (error != ESP_OK) ESP_LOGE(TAG, "NVS refuses the saved state: %s", esp_err_to_name(error));
  return error == ESP_OK;
}

void sixgate_port_log(sixgate_log_level_t level, const char *line) {
  if (level == SIXGATE_LOG_ERROR) ESP_LOGE(TAG, "%s", line);
  else if (level == SIXGATE_LOG_WARNING) ESP_LOGW(TAG, "%s", line);
  else ESP_LOGI(TAG, "%s", line);
}
