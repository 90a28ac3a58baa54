/* The parts of the component. Everything here runs in the node task, but for sixgate_port_seed_random. */
#ifndef SIXGATE_BOARD_H
#define SIXGATE_BOARD_H

#include "esp_err.h"
#include "requirements.h"
#include "sixgate_slot.h"

#define TAG "sixgate"
#define NO_HANDLER "an event handler cannot be registered; create the default event loop first"
#define NOTHING_DUE UINT32_MAX

/* port.c. It must come before the radio is on. */
void sixgate_port_seed_random(void);

/* partitions.c */
esp_err_t sixgate_partitions_open(sixgate_flash_t *flash);

/* ethernet.c */
esp_err_t sixgate_ethernet_start(uint32_t link, void *driver);
bool sixgate_ethernet_set_mac(const uint8_t mac[SIXGATE_MAC_BYTES]);

/* wifi.c: the driver, the access point and the mesh on it. Each poll returns the milliseconds until the next is due. */
esp_err_t sixgate_wifi_start(const sixgate_settings_t *settings);
uint32_t sixgate_wifi_poll(void);
bool sixgate_wifi_set_mac(uint32_t link, const uint8_t mac[SIXGATE_MAC_BYTES]);

/* station.c */
esp_err_t sixgate_station_prepare(const sixgate_settings_t *settings);
uint32_t sixgate_station_poll(void);

/* mesh.c. Without a mesh link, all but sixgate_mesh_prepare do nothing. */
esp_err_t sixgate_mesh_prepare(const sixgate_settings_t *settings);
esp_err_t sixgate_mesh_open(void);
void sixgate_mesh_close(void);
uint32_t sixgate_mesh_poll(void);
bool sixgate_mesh_set_mac(const uint8_t mac[SIXGATE_MAC_BYTES]);
/* The station is associated: its channel is the mesh's. */
void sixgate_mesh_follow_station(void);
/* The station has given up for now, on whichever channel it tried last. */
void sixgate_mesh_reclaim_channel(void);

#endif
