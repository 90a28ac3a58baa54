/*
 * Unicast forwarding for a node with a LAN. lwIP's own would not know the routes, sends no errors about ICMPv6
 * packets and no limited rate of others, and cannot be switched off at run time. lwIP thread only.
 */
#ifndef SIXGATE_FORWARD_H
#define SIXGATE_FORWARD_H

#include "links.h"
#include "packet.h"

/* Takes from the configuration whose DHCPv6 may enter the mesh. */
void sixgate_forward_configure(const sixgate_image_t *image);

/* Takes an Ethernet frame with a packet for another node. The caller keeps the frame. */
void sixgate_forward(const sixgate_link_t *from, const struct pbuf *frame, const sixgate_packet_t *packet);

#endif
