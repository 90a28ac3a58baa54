#include "icmp.h"

#include <string.h>

#include "lwip/inet_chksum.h"
#include "lwip/ip6.h"
#include "lwip/priv/nd6_priv.h"
#include "lwip/prot/icmp6.h"
#include "lwip/prot/nd6.h"
#include "sixgate_port.h"

#define MINIMUM_MTU 1280
#define MOST_QUOTED_BYTES (MINIMUM_MTU - IP6_HLEN - sizeof(struct icmp6_hdr))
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

/* Fills in the checksum, and frees the message. */
static void send_message(struct netif *netif, struct pbuf *message, const ip6_addr_t *source,
                         const ip6_addr_t *destination, uint8_t hop_limit) {
  struct icmp6_hdr *header = message->payload;
  header->chksum = ip6_chksum_pseudo(message, IP6_NEXTH_ICMP6, message->tot_len, source, destination);
  ip6_output_if_src(message, source, destination, hop_limit, 0, IP6_NEXTH_ICMP6, netif);
  pbuf_free(message);
}

/* A link may have only a link-local address, which is no use as a source beyond it. */
static const ip6_addr_t *source_toward(const sixgate_link_t *link, const ip6_addr_t *destination) {
  const ip_addr_t *source = ip6_select_source_address(link->netif, destination);
  for (uint32_t i = 0; i < SIXGATE_MAX_LINKS && !ip6_addr_islinklocal(destination); i++) {
    if (source != NULL && !ip6_addr_islinklocal(ip_2_ip6(source))) break;
    if (!sixgate_links[i].is_up) continue;
    const ip_addr_t *other = ip6_select_source_address(sixgate_links[i].netif, destination);
    if (other != NULL && !ip6_addr_islinklocal(ip_2_ip6(other))) source = other;
  }
  return source != NULL ? ip_2_ip6(source) : NULL;
}

void sixgate_icmp_report(const sixgate_link_t *link, const struct pbuf *bytes, const sixgate_packet_t *packet,
                         uint8_t type, uint8_t code, uint32_t parameter) {
  ip6_addr_t destination = sixgate_link_address(link, &packet->source);
  const ip6_addr_t *source = source_toward(link, &destination);
  if (packet->kind == SIXGATE_PACKET_ICMP_ERROR || source == NULL || !take_token()) return;
  uint16_t quoted = (uint16_t)LWIP_MIN(packet->length, MOST_QUOTED_BYTES);
  struct pbuf *message = pbuf_alloc(PBUF_IP, sizeof(struct icmp6_hdr) + quoted, PBUF_RAM);
  if (message == NULL) return;
  struct icmp6_hdr *header = message->payload;
  *header = (struct icmp6_hdr){.type = type, .code = code, .data = lwip_htonl(parameter)};
  pbuf_copy_partial(bytes, header + 1, quoted, 0);
  send_message(link->netif, message, source, &destination, LWIP_ICMP6_HL);
}

static void announce(const sixgate_link_t *link, const ip6_addr_t *address) {
  struct pbuf *message = pbuf_alloc(PBUF_IP, sizeof(struct na_header) + sizeof(struct lladdr_option), PBUF_RAM);
  if (message == NULL) return;
  struct na_header *header = message->payload;
  *header = (struct na_header){.type = ICMP6_TYPE_NA, .flags = ND6_FLAG_OVERRIDE};
  ip6_addr_copy_to_packed(header->target_address, *address);
  uint8_t option[2 + SIXGATE_MAC_BYTES] = {ND6_OPTION_TYPE_TARGET_LLADDR, 1};
  memcpy(option + 2, link->netif->hwaddr, SIXGATE_MAC_BYTES);
  memcpy(header + 1, option, sizeof option);
  pbuf_realloc(message, sizeof *header + sizeof option);
  ip6_addr_t all_nodes;
  ip6_addr_set_allnodes_linklocal(&all_nodes);
  all_nodes = sixgate_link_address(link, &all_nodes);
  send_message(link->netif, message, address, &all_nodes, ND6_HOPLIM);
}

void sixgate_icmp_announce_mac(const sixgate_link_t *link) {
  for (int place = 0; place < LWIP_IPV6_NUM_ADDRESSES; place++) {
    if (ip6_addr_isvalid(netif_ip6_addr_state(link->netif, place))) announce(link, netif_ip6_addr(link->netif, place));
  }
}
