/* The mesh link: broadcast frames of ESP-NOW version 2 under the framing and channel search of boards/common. */
#include <inttypes.h>
#include <stdatomic.h>
#include <string.h>

#include "board.h"
#include "esp_check.h"
#include "esp_now.h"
#include "esp_wifi.h"
#include "sixgate_channel.h"
#include "sixgate_port.h"

#define REPORT_EVERY_MS 60000

_Static_assert(SIXGATE_FRAME_MAX_BYTES <= ESP_NOW_MAX_DATA_LEN_V2, "a frame must fit ESP-NOW");

/* Its channel is 0: whichever the radio is on. */
static const esp_now_peer_info_t EVERYONE = {.peer_addr = {0xff, 0xff, 0xff, 0xff, 0xff, 0xff}, .ifidx = WIFI_IF_STA};

static struct {
  const sixgate_settings_t *settings; /* NULL without a mesh link */
  sixgate_channel_t channel;
  uint8_t mac[SIXGATE_MAC_BYTES];
  uint32_t unsent;
  atomic_uint unqueued;
  uint32_t reported;
  uint64_t next_report_ms;
} mesh;

static void transmit(void *context, const uint8_t *frame, size_t length) {
  if (esp_now_send(EVERYONE.peer_addr, frame, length) != ESP_OK) mesh.unsent++;
}

static void tune(void *context, uint8_t channel) {
  uint8_t present;
  wifi_second_chan_t second;
  /* The driver must not be tuned beside a station while the access point has clients, and holds the channel then. */
  if (esp_wifi_get_channel(&present, &second) == ESP_OK && present == channel) return;
  esp_err_t error = esp_wifi_set_channel(channel, WIFI_SECOND_CHAN_NONE);
  if (error != ESP_OK) ESP_LOGW(TAG, "the radio does not go to channel %u: %s", channel, esp_err_to_name(error));
}

static void send_packet(uint32_t link, const uint8_t *packet, size_t length) {
  sixgate_channel_send(&mesh.channel, packet, length);
}

static void link_up(void) {
  sixgate_node_radio_up(mesh.settings->mesh_link, mesh.mac, SIXGATE_FRAME_MAX_PACKET_BYTES, send_packet);
}

/* To the module this is a carrier that came back: it asks for its configuration now, not after a long back-off. */
static void found(void *context, uint8_t channel) {
  sixgate_node_link_down(mesh.settings->mesh_link);
  link_up();
}

static void take_frame(uint32_t link, const uint8_t *frame, size_t length) {
  sixgate_frame_input_t input;
  if (sixgate_channel_receive(&mesh.channel, frame, length, &input)) {
    sixgate_node_radio_input(link, input.packet, input.length);
  }
}

/* Wi-Fi task: it only queues. */
static void on_frame(const esp_now_recv_info_t *info, const uint8_t *frame, int length) {
  if (length > 0 && !sixgate_node_post(take_frame, mesh.settings->mesh_link, frame, (size_t)length)) mesh.unqueued++;
}

esp_err_t sixgate_mesh_prepare(const sixgate_settings_t *settings) {
  wifi_country_t country;
  ESP_RETURN_ON_ERROR(esp_wifi_get_country(&country), TAG, "the Wi-Fi driver names no channels");
  ESP_RETURN_ON_ERROR(esp_wifi_get_mac(WIFI_IF_STA, mesh.mac), TAG, "the Wi-Fi driver has no MAC");
  sixgate_channel_radio_t radio = {
      .transmit = transmit,
      .tune = tune,
      .found = found,
      .last_channel = (uint8_t)(country.schan + country.nchan - 1),
  };
  sixgate_channel_init(&mesh.channel, settings->mesh_key, &radio);
  mesh.settings = settings;
  link_up();
  return ESP_OK;
}

esp_err_t sixgate_mesh_open(void) {
  if (!mesh.settings) return ESP_OK;
  ESP_RETURN_ON_ERROR(esp_now_init(), TAG, "ESP-NOW does not start");
  ESP_RETURN_ON_ERROR(esp_now_add_peer(&EVERYONE), TAG, "ESP-NOW refuses the broadcast address");
  ESP_RETURN_ON_ERROR(esp_now_register_recv_cb(on_frame), TAG, "ESP-NOW refuses the receive callback");
  if (mesh.settings->channel != 0) {
    tune(NULL, mesh.settings->channel);
    sixgate_channel_anchor(&mesh.channel, mesh.settings->channel);
  } else {
    sixgate_mesh_reclaim_channel();
  }
  return ESP_OK;
}

void sixgate_mesh_close(void) {
  if (mesh.settings) esp_now_deinit();
}

/* No frame is addressed by it, so the radio need not know. */
bool sixgate_mesh_set_mac(const uint8_t mac[SIXGATE_MAC_BYTES]) {
  memcpy(mesh.mac, mac, sizeof mesh.mac);
  return true;
}

void sixgate_mesh_follow_station(void) {
  wifi_ap_record_t access_point;
  if (mesh.settings && esp_wifi_sta_get_ap_info(&access_point) == ESP_OK) {
    sixgate_channel_anchor(&mesh.channel, access_point.primary);
  }
}

void sixgate_mesh_reclaim_channel(void) {
  if (mesh.settings) tune(NULL, mesh.channel.frame.position.channel);
}

/* A wrong key would otherwise look just like an empty channel. */
static void report_drops(void) {
  const uint32_t *drops = mesh.channel.frame.drops;
  uint32_t forged = drops[SIXGATE_FRAME_FORGED], replayed = drops[SIXGATE_FRAME_REPLAYED];
  uint32_t unsent = mesh.unsent + drops[SIXGATE_FRAME_OVERSIZED], unqueued = mesh.unqueued;
  uint32_t total = forged + replayed + unsent + unqueued;
  if (total == mesh.reported || sixgate_port_now_ms() < mesh.next_report_ms) return;
  mesh.reported = total;
  mesh.next_report_ms = sixgate_port_now_ms() + REPORT_EVERY_MS;
  ESP_LOGW(TAG,
           "mesh frames dropped since start: %" PRIu32 " with another key, %" PRIu32 " replayed, %" PRIu32
           " unsent, %" PRIu32 " for a full queue",
           forged, replayed, unsent, unqueued);
}

uint32_t sixgate_mesh_poll(void) {
  if (!mesh.settings) return NOTHING_DUE;
  report_drops();
  /* A gateway never searches: until its station has a channel, the radio belongs to that. */
  bool awaits_station =
      mesh.settings->station_link != SIXGATE_SLOT_NO_LINK && mesh.channel.state != SIXGATE_CHANNEL_ANCHOR;
  return awaits_station ? NOTHING_DUE : sixgate_channel_poll(&mesh.channel);
}
