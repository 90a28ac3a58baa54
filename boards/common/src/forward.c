#include "forward.h"

#include "config.h"
#include "egress.h"
#include "entries.h"
#include "icmp.h"
#include "lwip/prot/ethernet.h"
#include "lwip/prot/icmp6.h"
#include "lwip/prot/ip6.h"

static struct sixgate_dhcp_peer dhcp_peers[SIXGATE_MAX_DHCP_PEERS];
static size_t dhcp_peer_count;

void sixgate_forward_configure(const sixgate_image_t *image) {
  size_t length = sixgate_config_section(image, SIXGATE_SECTION_DHCP_PEERS, dhcp_peers, sizeof dhcp_peers);
  dhcp_peer_count = length / sizeof *dhcp_peers;
}

/* RFC 7774 §4: whoever can send DHCPv6 into the mesh can set its MPL parameters. */
static bool is_barred_dhcp(const sixgate_link_t *from, const sixgate_link_t *to, const sixgate_packet_t *packet) {
  for (size_t i = 0; i < dhcp_peer_count; i++) {
    if (sixgate_prefix_covers(dhcp_peers[i].address, dhcp_peers[i].prefix_length, &packet->source)) return false;
  }
  return packet->kind == SIXGATE_PACKET_DHCP && to->config.role == SIXGATE_ROLE_MESH &&
         from->config.role != SIXGATE_ROLE_MESH;
}

static bool is_routable(const ip6_addr_t *address) {
  return !ip6_addr_isany(address) && !ip6_addr_isloopback(address) && !ip6_addr_ismulticast(address) &&
         !ip6_addr_islinklocal(address);
}

static bool is_downstream(const sixgate_link_t *link) { return link->config.role != SIXGATE_ROLE_UPLINK; }

static void pass_on(const sixgate_route_t *route, const struct pbuf *frame, const sixgate_packet_t *packet) {
  /* A driver's buffer may have no room for another header, and may be one of very few. */
  struct pbuf *copy = pbuf_alloc(PBUF_LINK, packet->length, PBUF_RAM);
  if (copy == NULL) return;
  pbuf_copy_partial(frame, copy->payload, packet->length, SIZEOF_ETH_HDR);
  IP6H_HOPLIM_SET((struct ip6_hdr *)copy->payload, packet->hop_limit - 1);
  sixgate_egress_transmit(route, copy, packet);
  pbuf_free(copy);
}

static bool may_leave_its_link(const sixgate_packet_t *packet) {
  return is_routable(&packet->source) && is_routable(&packet->destination) &&
         packet->kind != SIXGATE_PACKET_ROUTER_DISCOVERY && !sixgate_packet_is_neighbour_discovery(packet);
}

void sixgate_forward(const sixgate_link_t *from, const struct pbuf *frame, const sixgate_packet_t *packet) {
  if (!sixgate_links_have_role(SIXGATE_ROLE_LAN) || !may_leave_its_link(packet)) return;
  sixgate_route_t route;
  if (packet->hop_limit <= 1) {
    sixgate_icmp_report(from, frame, packet, ICMP6_TYPE_TE, ICMP6_TE_HL, 0);
  } else if (!sixgate_routes_find(packet, &route)) {
    sixgate_icmp_report(from, frame, packet, ICMP6_TYPE_DUR, ICMP6_DUR_NO_ROUTE, 0);
  } else if (!is_downstream(from) && !is_downstream(route.link)) {
    return; /* toward its providers the node is a host (RFC 7084 W-1) */
  } else if (!is_downstream(route.link) && sixgate_routes_link_of_source(&packet->source) == NULL) {
    /* The source is from no prefix that we hold, or from one that has ended (RFC 7084 S-2, L-14). */
    sixgate_icmp_report(from, frame, packet, ICMP6_TYPE_DUR, ICMP6_DUR_POLICY, 0);
  } else if (is_barred_dhcp(from, route.link, packet)) {
    sixgate_icmp_report(from, frame, packet, ICMP6_TYPE_DUR, ICMP6_DUR_PROHIBITED, 0);
  } else if (packet->length > netif_mtu6(route.link->netif)) {
    sixgate_icmp_report(from, frame, packet, ICMP6_TYPE_PTB, 0, netif_mtu6(route.link->netif));
  } else {
    pass_on(&route, frame, packet);
  }
}
