/* The way in: who gets a packet, of the module, lwIP and the next link. */
#ifndef SIXGATE_INGRESS_H
#define SIXGATE_INGRESS_H

#include "links.h"
#include "packet.h"

/* `receive` runs in the node task with each packet for the module, and its link. */
void sixgate_ingress_init(sixgate_job_t receive);

/* Says whether the module wants the multicast of uplinks and LANs. lwIP thread. */
void sixgate_ingress_set_border(bool is_border);

/* Stands in for the `input` of an Ethernet-like netif. Any thread. */
err_t sixgate_ingress_input(struct pbuf *frame, struct netif *netif);

/* Takes an IPv6 packet from a radio. Node task. */
void sixgate_ingress_radio(uint32_t link, struct netif *netif, const uint8_t *bytes, size_t length);

#endif
