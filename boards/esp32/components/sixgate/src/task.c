/* The node task: the only one that touches the module. */
#include <inttypes.h>
#include <pthread.h>

#include "board.h"
#include "esp_attr.h"
#include "esp_check.h"
#include "esp_pthread.h"
#include "esp_system.h"
#include "esp_task_wdt.h"
#include "freertos/FreeRTOS.h"
#include "freertos/queue.h"
#include "sixgate_esp32.h"
#include "sixgate_port.h"

#define LONGEST_SLEEP_MS (CONFIG_ESP_TASK_WDT_TIMEOUT_S * 1000 / 2)
/* After this long without a hang, earlier ones are no longer held against the slot. */
#define HEALTHY_AFTER_MS (10 * 60 * 1000)

static _Alignas(8) uint8_t pool[CONFIG_SIXGATE_POOL_KIB * 1024];
static RTC_NOINIT_ATTR sixgate_slot_hangs_t hangs;
static sixgate_esp32_options_t options;
static sixgate_flash_t flash;
static const sixgate_slot_t *running;
static QueueHandle_t outcome;

static bool set_mac(uint32_t link, const uint8_t mac[SIXGATE_MAC_BYTES]) {
  if (!running) return false;
  return link == running->settings->ethernet_link ? sixgate_ethernet_set_mac(mac) : sixgate_wifi_set_mac(link, mac);
}

/* A link that fails is logged, and the others go on without it. */
static void start_links(const sixgate_settings_t *settings) {
  esp_err_t error = sixgate_wifi_start(settings);
  if (error != ESP_OK) ESP_LOGE(TAG, "going on without Wi-Fi: %s", esp_err_to_name(error));
  if (settings->ethernet_link == SIXGATE_SLOT_NO_LINK) return;
  error = sixgate_ethernet_start(settings->ethernet_link, options.ethernet);
  if (error != ESP_OK) ESP_LOGE(TAG, "going on without Ethernet: %s", esp_err_to_name(error));
}

static esp_err_t start_node(void) {
  sixgate_node_options_t node = {
      .pool = pool, .pool_bytes = sizeof pool, .set_mac = set_mac, .on_event = options.on_event};
  if (sixgate_node_init(&node) != SIXGATE_OK) return ESP_ERR_NO_MEM;
  sixgate_slot_count_reset(&flash, &hangs, esp_reset_reason() == ESP_RST_TASK_WDT);
  if (!sixgate_slot_start(&flash, sixgate_node_start, &hangs.slot)) return ESP_ERR_NOT_FOUND;
  running = &hangs.slot;
  start_links(running->settings);

  sixgate_stats_t stats;
  sixgate_node_stats(&stats);
  ESP_LOGI(TAG, "%" PRIu32 " of the pool's %u bytes used; %" PRIu32 " bytes of heap free", stats.pool_peak_bytes,
           (unsigned)sizeof pool, esp_get_free_heap_size());
  return ESP_OK;
}

static void *run(void *argument) {
  ESP_ERROR_CHECK(esp_task_wdt_add(NULL));
  esp_err_t error = start_node();
  xQueueSend(outcome, &error, portMAX_DELAY);
  while (error == ESP_OK) {
    esp_task_wdt_reset();
    uint32_t wait_ms = sixgate_wifi_poll();
    sixgate_status_t status = sixgate_node_step(wait_ms < LONGEST_SLEEP_MS ? wait_ms : LONGEST_SLEEP_MS);
    /* The other slot may have other links, so the board starts afresh with it. */
    if (status == SIXGATE_TRAPPED && sixgate_slot_demote(&flash, running)) esp_restart();
    if (sixgate_port_now_ms() > HEALTHY_AFTER_MS) hangs.count = 0;
  }
  esp_task_wdt_delete(NULL);
  return NULL;
}

/* WAMR calls pthread_self, which ESP-IDF allows only in a task that pthread_create made. */
static esp_err_t create_task(void) {
  esp_pthread_cfg_t callers = esp_pthread_get_default_config(), ours = callers;
  if (esp_pthread_get_cfg(&callers) != ESP_OK) callers = ours;
  ours.thread_name = TAG;
  ours.stack_size = CONFIG_SIXGATE_TASK_STACK_SIZE;
  ours.prio = CONFIG_SIXGATE_TASK_PRIORITY;
  pthread_t thread;
  bool created = esp_pthread_set_cfg(&ours) == ESP_OK && pthread_create(&thread, NULL, run, NULL) == 0;
  esp_pthread_set_cfg(&callers);
  if (created) pthread_detach(thread);
  return created ? ESP_OK : ESP_ERR_NO_MEM;
}

esp_err_t sixgate_esp32_start(const sixgate_esp32_options_t *given) {
  ESP_RETURN_ON_FALSE(!outcome, ESP_ERR_INVALID_STATE, TAG, "sixgate has been started already");
  outcome = xQueueCreate(1, sizeof(esp_err_t));
  ESP_RETURN_ON_FALSE(outcome, ESP_ERR_NO_MEM, TAG, "the heap is full");
  if (given) options = *given;
  sixgate_port_seed_random();
  esp_err_t error = sixgate_partitions_open(&flash);
  if (error != ESP_OK) return error;
  ESP_RETURN_ON_ERROR(create_task(), TAG, "the heap has no room for the node task");
  xQueueReceive(outcome, &error, portMAX_DELAY);
  return error;
}

esp_err_t sixgate_esp32_install(const uint8_t *module_image, size_t module_image_bytes, const uint8_t *config_image,
                                size_t config_image_bytes) {
  ESP_RETURN_ON_FALSE(flash.write, ESP_ERR_INVALID_STATE, TAG, "call sixgate_esp32_start before an update");
  bool done = sixgate_slot_install(&flash, running, module_image, module_image_bytes, config_image, config_image_bytes);
  return done ? ESP_OK : ESP_FAIL;
}
