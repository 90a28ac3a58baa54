#include <string.h>

#include "board.h"
#include "esp_check.h"

#if CONFIG_ETH_ENABLED
#include "esp_eth.h"
#include "esp_event.h"
#include "esp_netif.h"
#include "esp_netif_net_stack.h"

static struct {
  uint32_t link;
  esp_eth_handle_t driver;
  esp_netif_t *netif;
} ethernet;

/* Event task. The driver polls the PHY, so a cable that comes back needs nothing from us. */
static void on_carrier(void *argument, esp_event_base_t base, int32_t id, void *data) {
  if (*(esp_eth_handle_t *)data != ethernet.driver) return;
  if (id == ETHERNET_EVENT_CONNECTED) sixgate_node_link_up(ethernet.link, esp_netif_get_netif_impl(ethernet.netif));
  else sixgate_node_link_down(ethernet.link);
}

esp_err_t sixgate_ethernet_start(uint32_t link, void *driver) {
  ESP_RETURN_ON_FALSE(driver, ESP_ERR_INVALID_ARG, TAG,
                      "board.ethernet is set, but the firmware gave no Ethernet driver");
  esp_netif_config_t config = ESP_NETIF_DEFAULT_ETH();
  ethernet.link = link;
  ethernet.driver = driver;
  ethernet.netif = esp_netif_new(&config);
  esp_eth_netif_glue_handle_t glue = esp_eth_new_netif_glue(driver);
  ESP_RETURN_ON_FALSE(ethernet.netif && glue, ESP_ERR_NO_MEM, TAG, "the Ethernet netif cannot be made");
  ESP_RETURN_ON_ERROR(esp_netif_attach(ethernet.netif, glue), TAG, "the Ethernet netif cannot be attached");

  bool all = true;
  if (esp_eth_ioctl(driver, ETH_CMD_S_ALL_MULTICAST, &all) != ESP_OK) {
    ESP_RETURN_ON_ERROR(esp_eth_ioctl(driver, ETH_CMD_S_PROMISCUOUS, &all), TAG,
                        "Ethernet cannot receive all multicast");
  }
  /* By id and after the glue's handlers, so that ours run once the netif is up. */
  ESP_RETURN_ON_ERROR(esp_event_handler_register(ETH_EVENT, ETHERNET_EVENT_CONNECTED, on_carrier, NULL), TAG,
                      NO_HANDLER);
  ESP_RETURN_ON_ERROR(esp_event_handler_register(ETH_EVENT, ETHERNET_EVENT_DISCONNECTED, on_carrier, NULL), TAG,
                      NO_HANDLER);
  return esp_eth_start(driver);
}

bool sixgate_ethernet_set_mac(const uint8_t mac[SIXGATE_MAC_BYTES]) {
  uint8_t copy[SIXGATE_MAC_BYTES];
  memcpy(copy, mac, sizeof copy);
  return esp_eth_ioctl(ethernet.driver, ETH_CMD_S_MAC_ADDR, copy) == ESP_OK &&
         esp_netif_set_mac(ethernet.netif, copy) == ESP_OK;
}

#else

esp_err_t sixgate_ethernet_start(uint32_t link, void *driver) {
  ESP_LOGE(TAG, "board.ethernet is set, but this firmware was built without Ethernet");
  return ESP_ERR_NOT_SUPPORTED;
}

bool sixgate_ethernet_set_mac(const uint8_t mac[SIXGATE_MAC_BYTES]) { return false; }

#endif
