#include "links.h"

sixgate_link_t sixgate_links[SIXGATE_MAX_LINKS];

sixgate_link_t *sixgate_link_of(const struct netif *netif) {
  for (uint32_t i = 0; i < SIXGATE_MAX_LINKS; i++) {
    if (sixgate_links[i].netif == netif) return &sixgate_links[i];
  }
  return NULL;
}

uint32_t sixgate_link_index(const sixgate_link_t *link) { return (uint32_t)(link - sixgate_links); }

bool sixgate_links_have_role(enum sixgate_role role) {
  for (uint32_t i = 0; i < SIXGATE_MAX_LINKS; i++) {
    if (sixgate_links[i].config.role == role) return true;
  }
  return false;
}

bool sixgate_is_own_address(const ip6_addr_t *address) {
  struct netif *netif;
  NETIF_FOREACH(netif) {
    if (netif_get_ip6_addr_match(netif, address) >= 0) return true;
  }
  return false;
}

ip6_addr_t sixgate_link_address(const sixgate_link_t *link, const ip6_addr_t *address) {
  ip6_addr_t zoned = *address;
  ip6_addr_assign_zone(&zoned, IP6_UNKNOWN, link->netif);
  return zoned;
}
