#include <stddef.h>

#include "example.h"
#include "sdkconfig.h"

#if CONFIG_EXAMPLE_ETHERNET
#include "esp_eth.h"

void *example_ethernet(void) {
  eth_esp32_emac_config_t wiring = ETH_ESP32_EMAC_DEFAULT_CONFIG();
  eth_mac_config_t mac = ETH_MAC_DEFAULT_CONFIG();
  eth_phy_config_t phy = ETH_PHY_DEFAULT_CONFIG();
  phy.reset_gpio_num = CONFIG_EXAMPLE_ETHERNET_RESET_GPIO;
  esp_eth_config_t config = ETH_DEFAULT_CONFIG(esp_eth_mac_new_esp32(&wiring, &mac), esp_eth_phy_new_generic(&phy));
  esp_eth_handle_t driver = NULL;
  ESP_ERROR_CHECK_WITHOUT_ABORT(esp_eth_driver_install(&config, &driver));
  return driver;
}

#else

void *example_ethernet(void) { return NULL; }

#endif
