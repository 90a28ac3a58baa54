/* What the binding needs to know about an IPv6 packet in order to say who gets it. No state. */
#ifndef SIXGATE_PACKET_H
#define SIXGATE_PACKET_H

#include <stdbool.h>
#include <stdint.h>

#include "lwip/ip6_addr.h"
#include "lwip/pbuf.h"

#define SIXGATE_MINIMUM_MTU 1280

typedef enum {
  SIXGATE_PACKET_OTHER,
  SIXGATE_PACKET_DHCP,
  SIXGATE_PACKET_ICMP_ERROR,
  SIXGATE_PACKET_ROUTER_DISCOVERY,
  SIXGATE_PACKET_NEIGHBOUR_SOLICITATION,
  SIXGATE_PACKET_NEIGHBOUR_ADVERTISEMENT,
  SIXGATE_PACKET_MLD,
  SIXGATE_PACKET_MPL_CONTROL,
} sixgate_packet_kind_t;

/* The addresses carry no zone. */
typedef struct {
  sixgate_packet_kind_t kind;
  ip6_addr_t source;
  ip6_addr_t destination;
  ip6_addr_t target; /* of a neighbour solicitation or advertisement */
  uint8_t traffic_class;
  uint8_t hop_limit;
  uint16_t length; /* by the header, without a link's padding, but no more than there is */
} sixgate_packet_t;

/* Reads the packet that starts at `offset`. False means that no IPv6 header is there. */
bool sixgate_packet_read(const struct pbuf *bytes, uint16_t offset, sixgate_packet_t *packet);

bool sixgate_packet_is_neighbour_discovery(const sixgate_packet_t *packet);

/* Whether it goes to a multicast group that reaches beyond one link. */
bool sixgate_packet_is_wide_multicast(const sixgate_packet_t *packet);

/* Sets the Router flag of a neighbour advertisement that lwIP made. */
void sixgate_packet_set_router_flag(struct pbuf *advertisement);

/* A copy with room for a link's header in front, or NULL. */
struct pbuf *sixgate_packet_copy(const uint8_t *bytes, size_t length);

ip6_addr_t sixgate_address_from_bytes(const uint8_t *bytes);

#endif
