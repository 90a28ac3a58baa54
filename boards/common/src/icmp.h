/* The ICMPv6 messages that lwIP has no way to send for us. lwIP thread only. */
#ifndef SIXGATE_ICMP_H
#define SIXGATE_ICMP_H

#include "links.h"
#include "packet.h"

/* Reports that the packet in an Ethernet frame from `link` cannot be forwarded, where RFC 4443 §2.4 allows it. */
void sixgate_icmp_report(const sixgate_link_t *link, const struct pbuf *frame, const sixgate_packet_t *packet,
                         uint8_t type, uint8_t code, uint32_t parameter);

void sixgate_icmp_solicit(const sixgate_link_t *link, const ip6_addr_t *neighbour);

#endif
