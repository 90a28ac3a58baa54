/* The links as lwIP has them. lwIP thread only. */
#ifndef SIXGATE_LINKS_H
#define SIXGATE_LINKS_H

#include "generated/sixgate_boundary.h"
#include "lwip/netif.h"
#include "sixgate_node.h"

typedef struct {
  struct sixgate_link_config config;
  struct netif *netif;        /* NULL until the link first comes up */
  netif_output_ip6_fn output; /* what the netif had before we took its place */
  bool is_radio;
  bool is_up;
} sixgate_link_t;

extern sixgate_link_t sixgate_links[SIXGATE_MAX_LINKS];

/* NULL for a netif that is no link. */
sixgate_link_t *sixgate_link_of(const struct netif *netif);

uint32_t sixgate_link_index(const sixgate_link_t *link);

bool sixgate_links_have_role(enum sixgate_role role);

/* Whether any netif has this address, which carries no zone. */
bool sixgate_is_own_address(const ip6_addr_t *address);

/* The address with the zone that it has on this link. */
ip6_addr_t sixgate_link_address(const sixgate_link_t *link, const ip6_addr_t *address);

#endif
