/* The Wi-Fi uplink. Event handlers only take notes: connecting and tuning are done in the node task, in turn. */
#include <stdatomic.h>
#include <string.h>

#include "board.h"
#include "esp_check.h"
#include "esp_event.h"
#include "esp_netif.h"
#include "esp_netif_net_stack.h"
#include "esp_wifi.h"
#include "sixgate_port.h"

/* Each attempt scans, which takes the radio away from the mesh for a second or two. */
#define FIRST_RETRY_MS 1000
#define LONGEST_RETRY_MS 60000
/* The driver ends each attempt with an event, within seconds. This is for the one time in years that it does not. */
#define ATTEMPT_MS 60000
#define NEVER UINT64_MAX

enum { STARTED = 1, DISCONNECTED = 2, CHANNEL_KNOWN = 4 };

static struct {
  uint32_t link;
  esp_netif_t *netif;
  atomic_uint notes;
  atomic_bool associated;
  uint64_t connect_at_ms;
  uint32_t retry_ms;
} station = {.connect_at_ms = NEVER, .retry_ms = FIRST_RETRY_MS};

static void wake(uint32_t argument, const uint8_t *data, size_t length) {}

/* Event task. */
static void on_event(void *argument, esp_event_base_t base, int32_t id, void *data) {
  unsigned note = CHANNEL_KNOWN;
  if (id == WIFI_EVENT_STA_CONNECTED) {
    station.associated = true;
    sixgate_node_link_up(station.link, esp_netif_get_netif_impl(station.netif));
  } else if (id != WIFI_EVENT_HOME_CHANNEL_CHANGE) {
    note = id == WIFI_EVENT_STA_START ? STARTED : DISCONNECTED;
    station.associated = false;
    sixgate_node_link_down(station.link);
  }
  if (id == WIFI_EVENT_STA_DISCONNECTED) {
    ESP_LOGW(TAG, "not connected to Wi-Fi (reason %u)", ((const wifi_event_sta_disconnected_t *)data)->reason);
  }
  atomic_fetch_or(&station.notes, note);
  /* If the queue is full, the task is awake anyway. */
  sixgate_node_post(wake, 0, NULL, 0);
}

esp_err_t sixgate_station_prepare(const sixgate_settings_t *settings) {
  station.link = settings->station_link;
  station.netif = esp_netif_create_default_wifi_sta();
  /* By id and after the netif's handlers, so that ours run once it is up. */
  static const int32_t ids[] = {WIFI_EVENT_STA_START, WIFI_EVENT_STA_CONNECTED, WIFI_EVENT_STA_DISCONNECTED,
                                WIFI_EVENT_HOME_CHANNEL_CHANGE};
  for (size_t i = 0; i < sizeof ids / sizeof *ids; i++) {
    ESP_RETURN_ON_ERROR(esp_event_handler_register(WIFI_EVENT, ids[i], on_event, NULL), TAG, NO_HANDLER);
  }
  wifi_config_t config = {
      .sta =
          {
              /* The strongest access point of that name, not the first. */
              .scan_method = WIFI_ALL_CHANNEL_SCAN,
              .threshold.authmode = settings->station.password[0] ? WIFI_AUTH_WPA2_PSK : WIFI_AUTH_OPEN,
              .sae_pwe_h2e = WPA3_SAE_PWE_BOTH,
          },
  };
  memcpy(config.sta.ssid, settings->station.ssid, sizeof config.sta.ssid);
  memcpy(config.sta.password, settings->station.password, sizeof config.sta.password);
  return esp_wifi_set_config(WIFI_IF_STA, &config);
}

static void retry_later(uint64_t now_ms) {
  station.connect_at_ms = now_ms + station.retry_ms;
  station.retry_ms = station.retry_ms < LONGEST_RETRY_MS / 2 ? station.retry_ms * 2 : LONGEST_RETRY_MS;
}

static void attempt(uint64_t now_ms) {
  station.connect_at_ms = now_ms + ATTEMPT_MS;
  esp_err_t error = esp_wifi_connect();
  if (error == ESP_OK) return;
  ESP_LOGW(TAG, "the Wi-Fi driver does not try to connect: %s", esp_err_to_name(error));
  /* It refuses while an earlier attempt hangs. */
  esp_wifi_disconnect();
  retry_later(now_ms);
}

uint32_t sixgate_station_poll(void) {
  uint64_t now_ms = sixgate_port_now_ms();
  unsigned notes = atomic_exchange(&station.notes, 0);
  if (station.associated) {
    station.connect_at_ms = NEVER;
    station.retry_ms = FIRST_RETRY_MS;
    if (notes & CHANNEL_KNOWN) sixgate_mesh_follow_station();
  } else if (notes & STARTED) {
    station.connect_at_ms = now_ms;
  } else if (notes & DISCONNECTED) {
    sixgate_mesh_reclaim_channel();
    retry_later(now_ms);
  }
  if (now_ms >= station.connect_at_ms) attempt(now_ms);
  return station.connect_at_ms == NEVER ? NOTHING_DUE : (uint32_t)(station.connect_at_ms - now_ms);
}
