/* sixgate in an ESP-IDF firmware. Which links there are is in the configuration that `sixgate flash` writes. */
#ifndef SIXGATE_ESP32_H
#define SIXGATE_ESP32_H

#include "esp_err.h"

#ifdef __cplusplus
extern "C" {
#endif

#include "sixgate_node.h"

typedef struct {
  /* For `board.ethernet`: the esp_eth_handle_t of a driver that is installed, but neither attached nor started. */
  void *ethernet;
  /* Optional. Sees each event of the module; see sixgate_node_options_t. It must not block. */
  void (*on_event)(uint32_t kind, uint32_t link, uint32_t value, const uint8_t *data, size_t length);
} sixgate_esp32_options_t;

/*
 * Starts the node task, and returns when the module runs or cannot; the log then says why. `options` may be NULL.
 *
 * Call it once: after nvs_flash_init, esp_netif_init and esp_event_loop_create_default, and before anything uses the
 * ADC or a radio, since it borrows the ADC to seed its random numbers. If the configuration uses Wi-Fi in any way,
 * sixgate owns the Wi-Fi driver.
 */
esp_err_t sixgate_esp32_start(const sixgate_esp32_options_t *options);

/*
 * For updates over the air: writes module.bin and config.bin of `sixgate flash --out` to the slot that is not running.
 * They take effect at the next restart. It also works after a start that found no slot to run. One task at a time.
 */
esp_err_t sixgate_esp32_install(const uint8_t *module_image, size_t module_image_bytes, const uint8_t *config_image,
                                size_t config_image_bytes);

#ifdef __cplusplus
}
#endif

#endif
