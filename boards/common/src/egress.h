/* The way out: for lwIP's packets, the module's, and those passing through. lwIP thread only. */
#ifndef SIXGATE_EGRESS_H
#define SIXGATE_EGRESS_H

#include "routes.h"

/* `seed` runs in the node task with each packet that an application multicasts into the mesh. */
void sixgate_egress_init(sixgate_job_t seed);

/* Stands in for the output_ip6 of every link, and is that of the netif of the mesh's groups. */
err_t sixgate_egress_output(struct netif *netif, struct pbuf *bytes, const ip6_addr_t *destination);

/* Sends a packet of the module's. */
void sixgate_egress_send(sixgate_link_t *link, struct pbuf *bytes);

err_t sixgate_egress_transmit(const sixgate_route_t *route, struct pbuf *bytes, const sixgate_packet_t *packet);

#endif
