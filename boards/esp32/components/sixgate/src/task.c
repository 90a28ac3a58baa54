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
#include "freertos/task.h"
#include "sixgate_esp32.h"
#include "sixgate_port.h"

#define LONGEST_SLEEP_MS (CONFIG_ESP_TASK_WDT_TIMEOUT_S * 1000 / 2)
/* After this long without a crash, earlier ones are no longer held against the slot. */
#define HEALTHY_AFTER_MS (10 * 60 * 1000)
/* Long enough that the other links are of use when the cause is one that no restart cures. */
#define RETRY_LINKS_AFTER_MS (60 * 60 * 1000)
/* Under a flood the queue is never empty. The watchdog also watches the idle task, which would then never run. */
#define STEPS_BETWEEN_PAUSES 32
#define PAUSE_MS 2

static _Alignas(8) uint8_t pool[CONFIG_SIXGATE_POOL_KIB * 1024];
static RTC_NOINIT_ATTR sixgate_slot_crashes_t crashes;
static sixgate_esp32_options_t options;
static sixgate_flash_t flash;
static const sixgate_slot_t *running;
static bool lacks_a_link;
static QueueHandle_t outcome;

static bool set_mac(uint32_t link, const uint8_t mac[SIXGATE_MAC_BYTES]) {
  if (!running) return false;
  return link == running->settings->ethernet_link ? sixgate_ethernet_set_mac(mac) : sixgate_wifi_set_mac(link, mac);
}

static void check_link(const char *name, esp_err_t error) {
  if (error == ESP_OK) return;
  lacks_a_link = true;
  ESP_LOGE(TAG, "%s does not start (%s); going on without it, and restarting in an hour", name, esp_err_to_name(error));
}

static void start_links(const sixgate_settings_t *settings) {
  check_link("Wi-Fi", sixgate_wifi_start(settings));
  if (settings->ethernet_link == SIXGATE_SLOT_NO_LINK) return;
  check_link("Ethernet", sixgate_ethernet_start(settings->ethernet_link, options.ethernet));
}

static bool has_crashed(void) {
  esp_reset_reason_t reason = esp_reset_reason();
  return reason == ESP_RST_TASK_WDT || reason == ESP_RST_INT_WDT || reason == ESP_RST_PANIC;
}

static void report_memory(void) {
  sixgate_stats_t stats;
  sixgate_node_stats(&stats);
  ESP_LOGI(TAG, "bytes to spare at the least: %u of the pool, %u of the stack, %" PRIu32 " of the heap",
           (unsigned)(sizeof pool - stats.pool_peak_bytes), (unsigned)uxTaskGetStackHighWaterMark(NULL),
           esp_get_minimum_free_heap_size());
}

static esp_err_t start_node(void) {
  sixgate_node_options_t node = {
      .pool = pool, .pool_bytes = sizeof pool, .set_mac = set_mac, .on_event = options.on_event};
  if (sixgate_node_init(&node) != SIXGATE_OK) return ESP_ERR_NO_MEM;
  sixgate_slot_count_reset(&flash, &crashes, has_crashed());
  if (!sixgate_slot_start(&flash, sixgate_node_start, &crashes.slot)) return ESP_ERR_NOT_FOUND;
  running = &crashes.slot;
  start_links(running->settings);
  report_memory();
  return ESP_OK;
}

static void watch_uptime(void) {
  static bool is_healthy;
  uint64_t uptime_ms = sixgate_port_now_ms();
  if (lacks_a_link && uptime_ms > RETRY_LINKS_AFTER_MS) esp_restart();
  if (is_healthy || uptime_ms < HEALTHY_AFTER_MS) return;
  is_healthy = true;
  crashes.count = 0;
  report_memory();
}

static void *run(void *argument) {
  ESP_ERROR_CHECK(esp_task_wdt_add(NULL));
  esp_err_t error = start_node();
  xQueueSend(outcome, &error, portMAX_DELAY);
  for (uint32_t step = 1; error == ESP_OK; step++) {
    esp_task_wdt_reset();
    uint32_t wait_ms = sixgate_wifi_poll();
    sixgate_status_t status = sixgate_node_step(wait_ms < LONGEST_SLEEP_MS ? wait_ms : LONGEST_SLEEP_MS);
    /* The other slot may have other links, so the board starts afresh with it. */
    if (status == SIXGATE_TRAPPED && sixgate_slot_demote(&flash, running)) esp_restart();
    watch_uptime();
    if (step % STEPS_BETWEEN_PAUSES == 0) vTaskDelay(pdMS_TO_TICKS(PAUSE_MS));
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
