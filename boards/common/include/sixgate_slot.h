/*
 * Two slots, each a module and its configuration in partitions of their own. The board runs the best one that loads.
 * Everything is decided from what the flash holds, so a restart at any moment loses nothing, and `sixgate flash` can
 * tell which slot to leave alone. docs/esp32.md gives the format; host/flash/ writes it.
 */
#ifndef SIXGATE_SLOT_H
#define SIXGATE_SLOT_H

#include "sixgate_frame.h"
#include "sixgate_node.h"

#define SIXGATE_SLOTS 2
#define SIXGATE_SLOT_NO_LINK 0xff

typedef struct {
  const uint8_t *bytes; /* the partition, mapped into memory; it shows what `erase` and `write` have done */
  size_t size;
  const void *handle; /* the board's own */
} sixgate_partition_t;

typedef struct {
  sixgate_partition_t modules[SIXGATE_SLOTS];
  sixgate_partition_t configs[SIXGATE_SLOTS];
  /* Sets every byte of the partition to 0xff. */
  bool (*erase)(const sixgate_partition_t *partition);
  /* It is only ever asked to clear bits, as NOR flash can. */
  bool (*write)(const sixgate_partition_t *partition, size_t offset, const void *data, size_t length);
} sixgate_flash_t;

/* Both strings are terminated. An empty password means an open network. */
typedef struct {
  char ssid[33];
  char password[65];
} sixgate_wifi_settings_t;

/* What the board itself needs to know. It stands before the module's configuration. */
typedef struct {
  /* Each is a position among the configuration's links, or SIXGATE_SLOT_NO_LINK. */
  uint8_t station_link;
  uint8_t ethernet_link;
  uint8_t mesh_link;
  uint8_t access_point_link;
  uint8_t channel; /* 0: the station's, or else the one that a search finds */
  char country[3];
  uint8_t mesh_key[SIXGATE_MESH_KEY_BYTES];
  sixgate_wifi_settings_t station;
  sixgate_wifi_settings_t access_point;
} sixgate_settings_t;

/* Its pointers lead into the mapped partitions. */
typedef struct {
  unsigned index;
  uint32_t generation;
  const sixgate_settings_t *settings;
  sixgate_image_t image;
} sixgate_slot_t;

/*
 * Calls `start`, usually sixgate_node_start, with the best slot, and with the other if that fails. A slot that fails
 * is marked, and from then on comes second. Returns false when neither runs; the log says why.
 */
bool sixgate_slot_start(const sixgate_flash_t *flash, sixgate_status_t (*start)(const sixgate_image_t *image),
                        sixgate_slot_t *running);

/*
 * Marks the running slot as one that keeps trapping. Returns true when the other is now the better one: stop the node
 * and call sixgate_slot_start again, or restart the board. After false, carry on with this one.
 */
bool sixgate_slot_demote(const sixgate_flash_t *flash, const sixgate_slot_t *running);

/* A slot can also hang or crash the whole board, with no trap. This lies in RAM that a reset leaves alone. */
typedef struct {
  uint32_t magic;
  uint32_t count;
  sixgate_slot_t slot; /* give this to sixgate_slot_start, so that a crash during the start is put down to it too */
} sixgate_slot_crashes_t;

/* Call it at each boot, before sixgate_slot_start. The third crash in a row demotes the slot that ran. */
void sixgate_slot_count_reset(const sixgate_flash_t *flash, sixgate_slot_crashes_t *crashes, bool has_crashed);

/*
 * Checks the two images of `sixgate flash --out` and writes them to the slot that is not running, as the newest.
 * They take effect at the next sixgate_slot_start. `running` is NULL when no slot is.
 */
bool sixgate_slot_install(const sixgate_flash_t *flash, const sixgate_slot_t *running, const uint8_t *module_image,
                          size_t module_image_bytes, const uint8_t *config_image, size_t config_image_bytes);

#endif
