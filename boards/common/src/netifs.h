/* Takes over the netifs of drivers, and makes those of radios and of the mesh's groups. */
#ifndef SIXGATE_NETIFS_H
#define SIXGATE_NETIFS_H

#include "links.h"

/* A link as its driver last reported it. */
typedef struct {
  uint32_t changes; /* counted, so that a short loss of carrier is not missed */
  bool is_up;
  uint8_t mac[SIXGATE_MAC_BYTES];
  sixgate_radio_send_t radio_send; /* NULL unless it is a radio */
  struct netif *netif;
} sixgate_carrier_t;

/* Any thread. */
sixgate_carrier_t sixgate_netifs_carrier(uint32_t link);

/* The rest is for the lwIP thread. */

void sixgate_netifs_init(void);

/* Where applications join the groups of the mesh. */
struct netif *sixgate_netifs_groups(void);

void sixgate_netifs_set_mac(const sixgate_link_t *link, const uint8_t mac[SIXGATE_MAC_BYTES]);

#endif
