#include "forward.h"

#include "egress.h"
#include "icmp.h"
#include "lwip/prot/icmp6.h"
#include "lwip/prot/ip6.h"

static bool is_routable(const ip6_addr_t *address) {
  return !ip6_addr_isany(address) && !ip6_addr_isloopback(address) && !ip6_addr_ismulticast(address) &&
         !ip6_addr_islinklocal(address);
}

static bool is_downstream(const sixgate_link_t *link) { return link->config.role != SIXGATE_ROLE_UPLINK; }

static void relay(const sixgate_link_t *from, struct pbuf *bytes, const sixgate_packet_t *packet) {
  sixgate_route_t route;
  if (packet->hop_limit <= 1) {
    sixgate_icmp_report(from, bytes, packet, ICMP6_TYPE_TE, ICMP6_TE_HL, 0);
  } else if (!sixgate_routes_find(packet, &route)) {
    sixgate_icmp_report(from, bytes, packet, ICMP6_TYPE_DUR, ICMP6_DUR_NO_ROUTE, 0);
  } else if (!is_downstream(from) && !is_downstream(route.link)) {
    return; /* toward its providers the node is a host (RFC 7084 W-1) */
  } else if (!is_downstream(route.link) && sixgate_routes_link_of_source(&packet->source) == NULL) {
    /* The source is from no prefix that we hold, or from one that has ended (RFC 7084 S-2, L-14). */
    sixgate_icmp_report(from, bytes, packet, ICMP6_TYPE_DUR, ICMP6_DUR_POLICY, 0);
  } else if (packet->kind == SIXGATE_PACKET_DHCP && route.link->config.role == SIXGATE_ROLE_MESH) {
    sixgate_icmp_report(from, bytes, packet, ICMP6_TYPE_DUR, ICMP6_DUR_PROHIBITED, 0);
  } else if (packet->length > netif_mtu6(route.link->netif)) {
    sixgate_icmp_report(from, bytes, packet, ICMP6_TYPE_PTB, 0, netif_mtu6(route.link->netif));
  } else {
    IP6H_HOPLIM_SET((struct ip6_hdr *)bytes->payload, packet->hop_limit - 1);
    sixgate_egress_transmit(&route, bytes, packet);
  }
}

void sixgate_forward(const sixgate_link_t *from, const struct pbuf *frame, uint16_t offset, const sixgate_packet_t *packet) {
  if (!sixgate_links_have_role(SIXGATE_ROLE_LAN) || !is_routable(&packet->source) || !is_routable(&packet->destination) ||
      sixgate_packet_is_neighbour_discovery(packet) || packet->kind == SIXGATE_PACKET_ROUTER_DISCOVERY) {
    return;
  }
  /* A driver's buffer may have no room for another header, and may be one of very few. */
  struct pbuf *copy = pbuf_alloc(PBUF_LINK, packet->length, PBUF_RAM);
  if (copy == NULL) return;
  pbuf_copy_partial(frame, copy->payload, packet->length, offset);
  relay(from, copy, packet);
  pbuf_free(copy);
}
