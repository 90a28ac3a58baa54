#include "egress.h"

#include "neighbours.h"
#include "queue.h"

#define SCOPE_REALM_LOCAL 3

static sixgate_job_t seed_job;

void sixgate_egress_init(sixgate_job_t seed) { seed_job = seed; }

err_t sixgate_egress_transmit(const sixgate_route_t *route, struct pbuf *bytes, const sixgate_packet_t *packet) {
  const sixgate_link_t *link = route->link;
  if (link == NULL || !link->is_up) return ERR_RTE;
  ip6_addr_t destination = sixgate_link_address(link, &packet->destination);
  if (!link->is_radio && !ip6_addr_ismulticast(&destination)) {
    ip6_addr_t next_hop = sixgate_link_address(link, &route->next_hop);
    sixgate_neighbours_steer(link->netif, &destination, &next_hop);
  }
  return link->output(link->netif, bytes, &destination);
}

/* `link` is where lwIP or the module would send it. Only a packet that cannot leave its link stays there. */
static err_t route_and_transmit(sixgate_link_t *link, struct pbuf *bytes, const sixgate_packet_t *packet) {
  sixgate_route_t route = {link, packet->destination};
  bool stays = ip6_addr_ismulticast(&packet->destination) || ip6_addr_islinklocal(&packet->destination) ||
               sixgate_packet_is_neighbour_discovery(packet);
  if (!stays && !sixgate_routes_find(packet, &route)) return ERR_RTE;
  if (route.link != link && ip6_addr_islinklocal(&packet->source)) return ERR_RTE;
  return sixgate_egress_transmit(&route, bytes, packet);
}

/* Realm-local groups exist only in the mesh, so a socket need not name the netif for them. */
static bool is_for_mesh(const sixgate_link_t *link, const sixgate_packet_t *packet) {
  return sixgate_packet_is_wide_multicast(packet) &&
         (link == NULL || link->config.role == SIXGATE_ROLE_MESH ||
          ip6_addr_multicast_scope(&packet->destination) == SCOPE_REALM_LOCAL);
}

err_t sixgate_egress_output(struct netif *netif, struct pbuf *bytes, const ip6_addr_t *destination) {
  LWIP_UNUSED_ARG(destination);
  sixgate_link_t *link = sixgate_link_of(netif);
  sixgate_packet_t packet;
  if (!sixgate_packet_read(bytes, 0, &packet)) return ERR_VAL;
  switch (packet.kind) {
    case SIXGATE_PACKET_ROUTER_DISCOVERY:
      return ERR_OK; /* the module solicits routers itself */
    case SIXGATE_PACKET_MLD:
      if (link == NULL || link->is_radio) return ERR_OK; /* nobody there listens to reports */
      break;
    case SIXGATE_PACKET_NEIGHBOUR_SOLICITATION:
      if (link != NULL) sixgate_routes_note_solicitation(link, &packet.target);
      break;
    case SIXGATE_PACKET_NEIGHBOUR_ADVERTISEMENT:
      /* lwIP never sets the flag, and without it hosts drop us as their router (RFC 4861 §7.2.5). */
      if (link != NULL && link->config.role == SIXGATE_ROLE_LAN) sixgate_packet_set_router_flag(bytes);
      break;
    default:
      if (!is_for_mesh(link, &packet)) break;
      return sixgate_queue_packet(SIXGATE_QUEUE_BULK, seed_job, 0, bytes, 0, packet.length) ? ERR_OK : ERR_MEM;
  }
  return route_and_transmit(link, bytes, &packet);
}

void sixgate_egress_send(sixgate_link_t *link, struct pbuf *bytes) {
  sixgate_packet_t packet;
  if (sixgate_packet_read(bytes, 0, &packet)) route_and_transmit(link, bytes, &packet);
}
