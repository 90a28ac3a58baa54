#include "icmp.h"

#include <string.h>

#include "lwip/inet_chksum.h"
#include "lwip/ip6.h"
#include "lwip/priv/nd6_priv.h"
#include "lwip/prot/icmp6.h"
#include "lwip/prot/nd6.h"
#include "netif/ethernet.h"
#include "sixgate_port.h"

#define ND_OPTION_HEADER_BYTES 2
#define MOST_QUOTED_BYTES (SIXGATE_MINIMUM_MTU - IP6_HLEN - sizeof(struct icmp6_hdr))
/* The token bucket that RFC 4443 §2.4 (f) suggests for a small device. */
#define ERROR_INTERVAL_MS 100
#define ERROR_BURST 10

static bool take_token(void) {
  static uint64_t full_at_ms;
  uint64_t now_ms = sixgate_port_now_ms();
  if (full_at_ms >= now_ms + ERROR_BURST * ERROR_INTERVAL_MS) return false;
  full_at_ms = LWIP_MAX(full_at_ms, now_ms) + ERROR_INTERVAL_MS;
  return true;
}

/* Completes and frees the message. It goes straight to a MAC, since an error's receiver may have no route. */
static void send_message(struct netif *netif, struct pbuf *message, const ip6_addr_t *source,
                         const ip6_addr_t *destination, const struct eth_addr *mac) {
  uint16_t length = message->tot_len;
  struct icmp6_hdr *icmp = message->payload;
  icmp->chksum = ip6_chksum_pseudo(message, IP6_NEXTH_ICMP6, length, source, destination);
  pbuf_add_header(message, IP6_HLEN);
  struct ip6_hdr *header = message->payload;
  IP6H_VTCFL_SET(header, 6, 0, 0);
  IP6H_PLEN_SET(header, length);
  IP6H_NEXTH_SET(header, IP6_NEXTH_ICMP6);
  IP6H_HOPLIM_SET(header, ND6_HOPLIM);
  ip6_addr_copy_to_packed(header->src, *source);
  ip6_addr_copy_to_packed(header->dest, *destination);
  ethernet_output(netif, message, (const struct eth_addr *)netif->hwaddr, mac, ETHTYPE_IPV6);
  pbuf_free(message);
}

/* Its own link's first, but that may have only a link-local address, which is no use beyond it. */
static const ip6_addr_t *source_toward(const sixgate_link_t *link, const ip6_addr_t *destination) {
  for (uint32_t i = 0; i < SIXGATE_MAX_LINKS; i++) {
    const sixgate_link_t *other = &sixgate_links[(sixgate_link_index(link) + i) % SIXGATE_MAX_LINKS];
    const ip_addr_t *source = other->is_up ? ip6_select_source_address(other->netif, destination) : NULL;
    if (source != NULL && !ip6_addr_islinklocal(ip_2_ip6(source))) return ip_2_ip6(source);
  }
  const ip_addr_t *link_local = ip6_select_source_address(link->netif, destination);
  return link_local != NULL ? ip_2_ip6(link_local) : NULL;
}

void sixgate_icmp_report(const sixgate_link_t *link, const struct pbuf *frame, const sixgate_packet_t *packet,
                         uint8_t type, uint8_t code, uint32_t parameter) {
  const ip6_addr_t *source = source_toward(link, &packet->source);
  if (packet->kind == SIXGATE_PACKET_ICMP_ERROR || source == NULL || !take_token()) return;
  uint16_t quoted = (uint16_t)LWIP_MIN(packet->length, MOST_QUOTED_BYTES);
  struct pbuf *message = pbuf_alloc(PBUF_IP, sizeof(struct icmp6_hdr) + quoted, PBUF_RAM);
  if (message == NULL) return;
  struct icmp6_hdr *header = message->payload;
  *header = (struct icmp6_hdr){.type = type, .code = code, .data = lwip_htonl(parameter)};
  pbuf_copy_partial(frame, header + 1, quoted, SIZEOF_ETH_HDR);
  struct eth_addr sender;
  pbuf_copy_partial(frame, &sender, sizeof sender, offsetof(struct eth_hdr, src));
  send_message(link->netif, message, source, &packet->source, &sender);
}

void sixgate_icmp_solicit(const sixgate_link_t *link, const ip6_addr_t *neighbour) {
  ip6_addr_t group;
  ip6_addr_set_solicitednode(&group, neighbour->addr[3]);
  const ip_addr_t *source = link->is_up ? ip6_select_source_address(link->netif, &group) : NULL;
  if (source == NULL) return;
  struct ns_header header = {.type = ICMP6_TYPE_NS};
  ip6_addr_copy_to_packed(header.target_address, *neighbour);
  uint8_t option[ND_OPTION_HEADER_BYTES + SIXGATE_MAC_BYTES] = {ND6_OPTION_TYPE_SOURCE_LLADDR, 1};
  memcpy(option + ND_OPTION_HEADER_BYTES, link->netif->hwaddr, SIXGATE_MAC_BYTES);
  struct pbuf *message = pbuf_alloc(PBUF_IP, sizeof header + sizeof option, PBUF_RAM);
  if (message == NULL) return;
  pbuf_take(message, &header, sizeof header);
  pbuf_take_at(message, option, sizeof option, sizeof header);
  /* RFC 2464 §7. */
  const uint8_t *tail = (const uint8_t *)&group.addr[3];
  struct eth_addr mac = {{LL_IP6_MULTICAST_ADDR_0, LL_IP6_MULTICAST_ADDR_1, tail[0], tail[1], tail[2], tail[3]}};
  send_message(link->netif, message, ip_2_ip6(source), &group, &mac);
}
