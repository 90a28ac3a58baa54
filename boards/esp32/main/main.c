#include "esp_event.h"
#include "esp_netif.h"
#include "example.h"
#include "nvs_flash.h"
#include "sixgate_esp32.h"

void app_main(void) {
  esp_err_t error = nvs_flash_init();
  if (error == ESP_ERR_NVS_NO_FREE_PAGES || error == ESP_ERR_NVS_NEW_VERSION_FOUND) {
    ESP_ERROR_CHECK(nvs_flash_erase());
    error = nvs_flash_init();
  }
  ESP_ERROR_CHECK(error);
  ESP_ERROR_CHECK(esp_netif_init());
  ESP_ERROR_CHECK(esp_event_loop_create_default());

  sixgate_esp32_options_t options = {.ethernet = example_ethernet()};
  /* After a failure the log has the cause, and a restart would only repeat it. */
  if (sixgate_esp32_start(&options) == ESP_OK) example_chat();
}
