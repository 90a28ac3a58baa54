#include "packet.h"

#include <string.h>

#include "lwip/netif.h"
#include "lwip/prot/icmp6.h"
#include "lwip/prot/ip6.h"
#include "lwip/prot/nd6.h"
#include "lwip/prot/udp.h"

#define DHCP_CLIENT_PORT 546
#define DHCP_SERVER_PORT 547
#define ICMP6_TYPE_MLDV2_REPORT 143
#define ICMP6_TYPE_MPL_CONTROL 159
#define EXTENSION_UNIT_BYTES 8

static bool read_at(const struct pbuf *bytes, uint32_t offset, void *into, uint16_t length) {
  return offset + length <= bytes->tot_len && pbuf_copy_partial(bytes, into, length, (uint16_t)offset) == length;
}

ip6_addr_t sixgate_address_from_bytes(const uint8_t *bytes) {
  ip6_addr_t address = {0};
  memcpy(address.addr, bytes, sizeof address.addr);
  return address;
}

static sixgate_packet_kind_t kind_of_icmp(uint8_t type) {
  switch (type) {
    case ICMP6_TYPE_RS:
    case ICMP6_TYPE_RA:
      return SIXGATE_PACKET_ROUTER_DISCOVERY;
    case ICMP6_TYPE_NS:
      return SIXGATE_PACKET_NEIGHBOUR_SOLICITATION;
    case ICMP6_TYPE_NA:
      return SIXGATE_PACKET_NEIGHBOUR_ADVERTISEMENT;
    case ICMP6_TYPE_MLQ:
    case ICMP6_TYPE_MLR:
    case ICMP6_TYPE_MLD:
    case ICMP6_TYPE_MLDV2_REPORT:
      return SIXGATE_PACKET_MLD;
    case ICMP6_TYPE_MPL_CONTROL:
      return SIXGATE_PACKET_MPL_CONTROL;
    default:
      return type < ICMP6_TYPE_EREQ ? SIXGATE_PACKET_ICMP_ERROR : SIXGATE_PACKET_OTHER;
  }
}

/* Every header that lwIP steps over is stepped over here, or one of them could hide an advertisement from us. */
static uint8_t skip_extensions(const struct pbuf *bytes, uint8_t protocol, uint32_t *offset) {
  while (protocol == IP6_NEXTH_HOPBYHOP || protocol == IP6_NEXTH_DESTOPTS || protocol == IP6_NEXTH_ROUTING ||
         protocol == IP6_NEXTH_FRAGMENT) {
    struct ip6_frag_hdr header;
    if (!read_at(bytes, *offset, &header, sizeof header)) return IP6_NEXTH_NONE;
    bool is_fragment = protocol == IP6_NEXTH_FRAGMENT;
    if (is_fragment && (lwip_ntohs(header._fragment_offset) & IP6_FRAG_OFFSET_MASK) != 0) return IP6_NEXTH_NONE;
    /* The other extension headers keep their length where this one has a reserved byte. */
    *offset += EXTENSION_UNIT_BYTES * (is_fragment ? 1u : 1u + header.reserved);
    protocol = header._nexth;
  }
  return protocol;
}

static void read_payload(const struct pbuf *bytes, uint8_t protocol, uint32_t offset, sixgate_packet_t *packet) {
  struct udp_hdr udp;
  uint8_t type;
  if (protocol == IP6_NEXTH_UDP && read_at(bytes, offset, &udp, sizeof udp)) {
    uint16_t port = lwip_ntohs(udp.dest);
    if (port == DHCP_CLIENT_PORT || port == DHCP_SERVER_PORT) packet->kind = SIXGATE_PACKET_DHCP;
  } else if (protocol == IP6_NEXTH_ICMP6 && read_at(bytes, offset, &type, sizeof type)) {
    packet->kind = kind_of_icmp(type);
    if (!sixgate_packet_is_neighbour_discovery(packet)) return;
    read_at(bytes, offset + offsetof(struct ns_header, target_address), packet->target.addr,
            sizeof packet->target.addr);
  }
}

bool sixgate_packet_read(const struct pbuf *bytes, uint16_t offset, sixgate_packet_t *packet) {
  struct ip6_hdr header;
  if (!read_at(bytes, offset, &header, IP6_HLEN) || IP6H_V(&header) != 6) return false;
  *packet = (sixgate_packet_t){.length = (uint16_t)LWIP_MIN(IP6_HLEN + IP6H_PLEN(&header), bytes->tot_len - offset)};
  packet->traffic_class = IP6H_TC(&header);
  packet->hop_limit = IP6H_HOPLIM(&header);
  ip6_addr_copy_from_packed(packet->source, header.src);
  ip6_addr_copy_from_packed(packet->destination, header.dest);
  uint32_t payload = offset + IP6_HLEN;
  uint8_t protocol = skip_extensions(bytes, IP6H_NEXTH(&header), &payload);
  read_payload(bytes, protocol, payload, packet);
  return true;
}

bool sixgate_packet_is_neighbour_discovery(const sixgate_packet_t *packet) {
  return packet->kind == SIXGATE_PACKET_NEIGHBOUR_SOLICITATION ||
         packet->kind == SIXGATE_PACKET_NEIGHBOUR_ADVERTISEMENT;
}

bool sixgate_packet_is_wide_multicast(const sixgate_packet_t *packet) {
  return ip6_addr_ismulticast(&packet->destination) &&
         ip6_addr_multicast_scope(&packet->destination) > IP6_MULTICAST_SCOPE_LINK_LOCAL;
}

void sixgate_packet_set_router_flag(struct pbuf *advertisement) {
  struct na_header header;
  if (!read_at(advertisement, IP6_HLEN, &header, sizeof header)) return;
  if (header.type != ICMP6_TYPE_NA || (header.flags & ND6_FLAG_ROUTER) != 0) return;
  header.flags |= ND6_FLAG_ROUTER;
  /* RFC 1624: the flags are the high byte of their word. */
  uint32_t sum = (uint16_t)~lwip_ntohs(header.chksum) + (ND6_FLAG_ROUTER << 8);
  header.chksum = lwip_htons((uint16_t) ~(sum + (sum >> 16)));
  pbuf_take_at(advertisement, &header, sizeof header, IP6_HLEN);
}

struct pbuf *sixgate_packet_copy(const uint8_t *bytes, size_t length) {
  struct pbuf *copy = length <= UINT16_MAX ? pbuf_alloc(PBUF_LINK, (uint16_t)length, PBUF_RAM) : NULL;
  if (copy != NULL) memcpy(copy->payload, bytes, length);
  return copy;
}
