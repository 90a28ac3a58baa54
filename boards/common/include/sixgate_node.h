/*
 * A sixgate node: the module under WAMR, bound to lwIP. There is one in a program.
 *
 * Three kinds of thread matter. The "node task" is the one that calls sixgate_node_init: it owns the module.
 * The "lwIP thread" is tcpip_thread, or whoever holds lwIP's core lock. Drivers and applications are "any thread".
 * Nothing here may be called from an interrupt handler, and only sixgate_node_post from the lwIP thread.
 */
#ifndef SIXGATE_NODE_H
#define SIXGATE_NODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "sixgate_status.h"

#define SIXGATE_MAC_BYTES 6

struct netif;

typedef struct {
  /* Everything that WAMR allocates except linear memory comes from here, the copy of the module included. */
  void *pool;
  size_t pool_bytes;
  /* Optional. Gives a link's hardware the MAC that DHCPv6 assigned, and returns whether it could. Node task. */
  bool (*set_mac)(uint32_t link, const uint8_t mac[SIXGATE_MAC_BYTES]);
  /* Optional. Sees each event of the module after lwIP has. `data` lasts until it returns. Node task. */
  void (*on_event)(uint32_t kind, uint32_t link, uint32_t value, const uint8_t *data, size_t length);
} sixgate_node_options_t;

/* Both parts may be in read-only flash. The module is copied; the configuration must last until sixgate_node_stop. */
typedef struct {
  const uint8_t *module;
  size_t module_bytes;
  const uint8_t *config;
  size_t config_bytes;
} sixgate_image_t;

typedef struct {
  uint32_t pool_peak_bytes;
  uint32_t linear_memory_bytes;
  uint32_t traps;
  uint32_t queue_overflows; /* packets lost because the node task was behind */
  uint32_t drops;           /* the module's Drop events */
} sixgate_stats_t;

/* Broadcasts one IPv6 packet. It runs in the node task. */
typedef void (*sixgate_radio_send_t)(uint32_t link, const uint8_t *packet, size_t length);

typedef void (*sixgate_job_t)(uint32_t argument, const uint8_t *data, size_t length);

/* ---- Node task ---- */

/* Call it once, after tcpip_init has finished and before anything else here. */
sixgate_status_t sixgate_node_init(const sixgate_node_options_t *options);

/* Loads a module and starts it from saved state. After a failure or a stop, another image may be started. */
sixgate_status_t sixgate_node_start(const sixgate_image_t *image);

/*
 * Sleeps until a packet, a job or the module's deadline, but at most `max_wait_ms`, and handles what came.
 * A module that traps is restarted from saved state, with back-off. From the third trap without ten healthy minutes
 * in between, the step that saw it returns SIXGATE_TRAPPED: start another image, or go on stepping to keep trying.
 */
sixgate_status_t sixgate_node_step(uint32_t max_wait_ms);

/* Stops and unloads the module, and takes out of lwIP what it installed. Leases are kept unless `release` is set. */
void sixgate_node_stop(bool release);

/* Hands over an IPv6 packet that a radio received. A driver's callback gets here through sixgate_node_post. */
void sixgate_node_radio_input(uint32_t link, const uint8_t *packet, size_t length);

void sixgate_node_stats(sixgate_stats_t *stats);

/* ---- Any thread ---- */

/*
 * An Ethernet-like netif has its carrier. `link` is its position among the configuration's links.
 * The netif must have been added with tcpip_input. Call this again whenever netif_add has run again.
 */
void sixgate_node_link_up(uint32_t link, struct netif *netif);

/* A broadcast radio that carries whole IPv6 packets is ready. The node makes its netif. */
void sixgate_node_radio_up(uint32_t link, const uint8_t mac[SIXGATE_MAC_BYTES], uint16_t mtu,
                           sixgate_radio_send_t send);

void sixgate_node_link_down(uint32_t link);

/* Copies `data` and has the node task call `job` with it. It never blocks: false means that the queue is full. */
bool sixgate_node_post(sixgate_job_t job, uint32_t argument, const void *data, size_t length);

/* The index of the netif on which sockets join groups of the mesh (`ipv6mr_interface`). */
unsigned sixgate_node_multicast_index(void);

/* That netif's name, for SO_BINDTODEVICE. A socket bound to it sends groups of any scope into the mesh. */
const char *sixgate_node_multicast_name(void);

#endif
