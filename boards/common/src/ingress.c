#include "ingress.h"

#include <string.h>

#include "forward.h"
#include "lwip/ip6.h"
#include "lwip/tcpip.h"
#include "netif/ethernet.h"
#include "queue.h"
#include "routes.h"

#define GROUP_BIT 0x01

static sixgate_job_t receive_job;
static bool wants_outside_multicast;

void sixgate_ingress_init(sixgate_job_t receive) { receive_job = receive; }

void sixgate_ingress_set_border(bool is_border) { wants_outside_multicast = is_border; }

/* What lwIP must not see: it would configure itself, answer "port unreachable", or deliver what MPL has not. */
static bool is_only_for_module(const sixgate_packet_t *packet, bool is_on_mesh) {
  switch (packet->kind) {
    case SIXGATE_PACKET_DHCP:
    case SIXGATE_PACKET_ROUTER_DISCOVERY:
    case SIXGATE_PACKET_MPL_CONTROL:
      return true;
    case SIXGATE_PACKET_NEIGHBOUR_SOLICITATION:
      return ip6_addr_isany_val(packet->source); /* duplicate address detection */
    case SIXGATE_PACKET_MLD:
      return false;
    default:
      return is_on_mesh && sixgate_packet_is_wide_multicast(packet);
  }
}

/* An answer to duplicate address detection, if it is about a tentative address. */
static bool is_claim(const sixgate_packet_t *packet) {
  return packet->kind == SIXGATE_PACKET_NEIGHBOUR_ADVERTISEMENT && ip6_addr_ismulticast(&packet->destination);
}

static bool is_for_border(const sixgate_packet_t *packet, bool is_on_mesh) {
  return wants_outside_multicast && !is_on_mesh &&
         (packet->kind == SIXGATE_PACKET_MLD || sixgate_packet_is_wide_multicast(packet));
}

/* One such advertisement would make lwIP give up the address for good. */
static bool claims_our_address(const sixgate_packet_t *packet) {
  return is_claim(packet) && sixgate_is_own_address(&packet->target);
}

static bool is_for_another_node(const sixgate_packet_t *packet) {
  return !ip6_addr_ismulticast(&packet->destination) && !sixgate_is_own_address(&packet->destination);
}

static sixgate_priority_t priority_of(const sixgate_link_t *link, const sixgate_packet_t *packet) {
  bool is_answer = packet->kind == SIXGATE_PACKET_DHCP && !ip6_addr_ismulticast(&packet->destination);
  return is_answer && link->config.role != SIXGATE_ROLE_LAN ? SIXGATE_QUEUE_URGENT : SIXGATE_QUEUE_BULK;
}

/* Returns whether lwIP is to have the frame as well. */
static bool sort(const sixgate_link_t *link, const struct pbuf *frame) {
  struct eth_hdr header;
  sixgate_packet_t packet;
  if (pbuf_copy_partial(frame, &header, SIZEOF_ETH_HDR, 0) != SIZEOF_ETH_HDR) return false;
  if (header.type != PP_HTONS(ETHTYPE_IPV6)) return true;
  bool is_to_group = (header.dest.addr[0] & GROUP_BIT) != 0;
  if (!is_to_group && memcmp(header.dest.addr, link->netif->hwaddr, ETH_HWADDR_LEN) != 0) return false;
  if (!sixgate_packet_read(frame, SIZEOF_ETH_HDR, &packet)) return false;
  if (is_for_another_node(&packet)) {
    if (!is_to_group) sixgate_forward(link, frame, &packet);
    return false;
  }
  if (packet.kind == SIXGATE_PACKET_NEIGHBOUR_ADVERTISEMENT) sixgate_routes_note_advertisement(link, &packet.target);
  bool is_on_mesh = link->config.role == SIXGATE_ROLE_MESH;
  bool is_exclusive = is_only_for_module(&packet, is_on_mesh);
  if (is_exclusive || is_claim(&packet) || is_for_border(&packet, is_on_mesh)) {
    sixgate_queue_packet(priority_of(link, &packet), receive_job, sixgate_link_index(link), frame, SIZEOF_ETH_HDR,
                         packet.length);
  }
  return !is_exclusive && !claims_our_address(&packet);
}

static err_t take_frame(struct pbuf *frame, struct netif *netif) {
  const sixgate_link_t *link = sixgate_link_of(netif);
  if (link == NULL || sort(link, frame)) return ethernet_input(frame, netif);
  pbuf_free(frame);
  return ERR_OK;
}

err_t sixgate_ingress_input(struct pbuf *frame, struct netif *netif) { return tcpip_inpkt(frame, netif, take_frame); }

/* Every node in range hears a radio's unicast, so none may forward it. */
static err_t take_radio_packet(struct pbuf *bytes, struct netif *netif) {
  sixgate_packet_t packet;
  if (sixgate_packet_read(bytes, 0, &packet) && !is_for_another_node(&packet)) return ip6_input(bytes, netif);
  pbuf_free(bytes);
  return ERR_OK;
}

void sixgate_ingress_radio(uint32_t link, struct netif *netif, const uint8_t *bytes, size_t length) {
  uint16_t shown = (uint16_t)LWIP_MIN(length, SIXGATE_MAX_PACKET);
  const struct pbuf view = {.payload = (void *)bytes, .len = shown, .tot_len = shown};
  sixgate_packet_t packet;
  /* The module counts what is no packet at all. */
  if (!sixgate_packet_read(&view, 0, &packet) || is_only_for_module(&packet, true) || is_claim(&packet)) {
    receive_job(link, bytes, length);
    return;
  }
  struct pbuf *copy = sixgate_packet_copy(bytes, packet.length);
  if (copy != NULL && tcpip_inpkt(copy, netif, take_radio_packet) != ERR_OK) pbuf_free(copy);
}
