/* The Wi-Fi driver, which the station, the access point and the mesh share. */
#include <string.h>

#include "board.h"
#include "esp_check.h"
#include "esp_event.h"
#include "esp_netif.h"
#include "esp_netif_net_stack.h"
#include "esp_wifi.h"

#define MOST_LAN_STATIONS 8
#define WORLDWIDE "01"

static const sixgate_settings_t *settings;

static bool has(uint8_t link) { return link != SIXGATE_SLOT_NO_LINK; }

/* Event task. */
static void on_access_point(void *netif, esp_event_base_t base, int32_t id, void *data) {
  if (id == WIFI_EVENT_AP_START) sixgate_node_link_up(settings->access_point_link, esp_netif_get_netif_impl(netif));
  else sixgate_node_link_down(settings->access_point_link);
}

static esp_err_t prepare_access_point(void) {
  esp_netif_t *netif = esp_netif_create_default_wifi_ap();
#if CONFIG_LWIP_DHCPS
  /* It would hand out an IPv4 default route that leads nowhere. */
  ESP_RETURN_ON_ERROR(esp_netif_dhcps_stop(netif), TAG, "the access point's DHCPv4 server does not stop");
#endif
  /* By id and after the netif's handlers, so that ours run once it is up. */
  ESP_RETURN_ON_ERROR(esp_event_handler_register(WIFI_EVENT, WIFI_EVENT_AP_START, on_access_point, netif), TAG,
                      NO_HANDLER);
  ESP_RETURN_ON_ERROR(esp_event_handler_register(WIFI_EVENT, WIFI_EVENT_AP_STOP, on_access_point, netif), TAG,
                      NO_HANDLER);
  const sixgate_wifi_settings_t *network = &settings->access_point;
  wifi_config_t config = {
      .ap =
          {
              .ssid_len = (uint8_t)strlen(network->ssid),
              .channel = settings->channel,
              .authmode = network->password[0] ? WIFI_AUTH_WPA2_PSK : WIFI_AUTH_OPEN,
              .max_connection = MOST_LAN_STATIONS,
          },
  };
  memcpy(config.ap.ssid, network->ssid, sizeof config.ap.ssid);
  memcpy(config.ap.password, network->password, sizeof config.ap.password);
  return esp_wifi_set_config(WIFI_IF_AP, &config);
}

static esp_err_t prepare_driver(wifi_mode_t mode) {
  wifi_init_config_t config = WIFI_INIT_CONFIG_DEFAULT();
  /* The slot is the only source of settings: nothing of an earlier one may linger in NVS. */
  config.nvs_enable = false;
  ESP_RETURN_ON_ERROR(esp_wifi_init(&config), TAG, "the Wi-Fi driver does not start");
  ESP_RETURN_ON_ERROR(esp_wifi_set_mode(mode), TAG, "the Wi-Fi driver refuses its mode");
  /* Without 802.11d, so that a gateway never follows its access point to a channel that its nodes may not use. */
  if (esp_wifi_set_country_code(settings->country, false) != ESP_OK) {
    ESP_LOGE(TAG, "ESP-IDF does not know board.country \"%s\"; keeping to the channels that all allow",
             settings->country);
    ESP_RETURN_ON_ERROR(esp_wifi_set_country_code(WORLDWIDE, false), TAG, "the Wi-Fi driver takes no country");
  }
  /* A station that dozes misses the mesh's frames, and holds multicast back until the next beacon. */
  return esp_wifi_set_ps(WIFI_PS_NONE);
}

static esp_err_t switch_on(void) {
  ESP_RETURN_ON_ERROR(esp_wifi_start(), TAG, "the radio does not start");
  return sixgate_mesh_open();
}

esp_err_t sixgate_wifi_start(const sixgate_settings_t *slot_settings) {
  settings = slot_settings;
  /* ESP-NOW uses the station interface, whether or not that joins a network. */
  bool station = has(settings->station_link) || has(settings->mesh_link), lan = has(settings->access_point_link);
  if (!station && !lan) return ESP_OK;
  esp_err_t error = prepare_driver(!lan ? WIFI_MODE_STA : station ? WIFI_MODE_APSTA : WIFI_MODE_AP);
  if (error == ESP_OK && has(settings->station_link)) error = sixgate_station_prepare(settings);
  if (error == ESP_OK && lan) error = prepare_access_point();
  if (error == ESP_OK && has(settings->mesh_link)) error = sixgate_mesh_prepare(settings);
  return error == ESP_OK ? switch_on() : error;
}

uint32_t sixgate_wifi_poll(void) {
  uint32_t station_ms = sixgate_station_poll();
  uint32_t mesh_ms = sixgate_mesh_poll();
  return station_ms < mesh_ms ? station_ms : mesh_ms;
}

/* The driver takes a new MAC only while it is stopped, so every Wi-Fi link is gone for a moment. */
bool sixgate_wifi_set_mac(uint32_t link, const uint8_t mac[SIXGATE_MAC_BYTES]) {
  if (link == settings->mesh_link) return sixgate_mesh_set_mac(mac);
  wifi_interface_t interface = link == settings->station_link ? WIFI_IF_STA : WIFI_IF_AP;
  uint8_t present[SIXGATE_MAC_BYTES];
  if (esp_wifi_get_mac(interface, present) == ESP_OK && memcmp(present, mac, sizeof present) == 0) return true;
  sixgate_mesh_close();
  bool changed = esp_wifi_stop() == ESP_OK && esp_wifi_set_mac(interface, mac) == ESP_OK;
  /* With no radio, a restart is the only way back. */
  ESP_ERROR_CHECK(switch_on());
  return changed;
}
