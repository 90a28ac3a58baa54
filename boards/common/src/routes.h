/* Chooses the link and the next hop for a destination, from the module's entries. lwIP thread only. */
#ifndef SIXGATE_ROUTES_H
#define SIXGATE_ROUTES_H

#include "links.h"
#include "packet.h"

typedef struct {
  sixgate_link_t *link;
  ip6_addr_t next_hop; /* with no zone */
} sixgate_route_t;

bool sixgate_routes_find(const sixgate_packet_t *packet, sixgate_route_t *route);

/* The link that gave us this address or the prefix that it comes from, or NULL. */
sixgate_link_t *sixgate_routes_link_of_source(const ip6_addr_t *source);

/* These hear of lwIP's neighbour solicitations, and of answers. A router comes last while it gives none. */
void sixgate_routes_note_solicitation(const sixgate_link_t *link, const ip6_addr_t *target);
void sixgate_routes_note_advertisement(const sixgate_link_t *link, const ip6_addr_t *target);

/* Makes lwIP's own choice of netif, and with it of source address, follow the routes as far as it can. */
void sixgate_routes_apply(void);

#endif
