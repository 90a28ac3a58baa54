#include "addresses.h"

#include <string.h>

#include "entries.h"
#include "lwip/dns.h"
#include "packet.h"
#include "sixgate_port.h"

/* lwIP sends neighbour discovery and MLD from this place. */
#define LINK_LOCAL_PLACE 0
#define FIRST_GLOBAL_PLACE 1

static bool is_link_local(const sixgate_entry_t *entry) { return entry->origin == SIXGATE_ORIGIN_LINK_LOCAL; }

static bool is_at(const struct netif *netif, int place, const sixgate_entry_t *entry) {
  return !ip6_addr_isinvalid(netif_ip6_addr_state(netif, place)) &&
         memcmp(netif_ip6_addr(netif, place)->addr, entry->address, sizeof entry->address) == 0;
}

static bool is_wanted(const sixgate_link_t *link, int place) {
  SIXGATE_FOR_EACH_ENTRY(entry, ADDRESS) {
    if (&sixgate_links[entry->link] == link && is_at(link->netif, place, entry)) return true;
  }
  return false;
}

/* A preferred address may take the place of a deprecated one. */
static int place_for(const struct netif *netif, const sixgate_entry_t *entry) {
  if (is_link_local(entry)) return LINK_LOCAL_PLACE;
  int vacant = -1;
  int deprecated = -1;
  for (int place = LWIP_IPV6_NUM_ADDRESSES - 1; place >= FIRST_GLOBAL_PLACE; place--) {
    if (is_at(netif, place, entry)) return place;
    if (ip6_addr_isinvalid(netif_ip6_addr_state(netif, place))) vacant = place;
    if (ip6_addr_isdeprecated(netif_ip6_addr_state(netif, place))) deprecated = place;
  }
  return vacant < 0 && entry->state == SIXGATE_ENTRY_STATE_PREFERRED ? deprecated : vacant;
}

/*
 * Rounded up and a second more, so that the module acts first. Never 0, which would make lwIP take the whole /64 of
 * the address to be on-link.
 */
static uint32_t lifetime_s(uint64_t until_ms) {
  uint64_t now_ms = sixgate_port_now_ms();
  uint64_t left_s = until_ms > now_ms ? (until_ms - now_ms) / 1000 : 0;
  return (uint32_t)LWIP_MIN(left_s + 2, IP6_ADDR_LIFE_INFINITE);
}

static bool install(const sixgate_link_t *link, const sixgate_entry_t *entry) {
  struct netif *netif = link->netif;
  s8_t place = (s8_t)place_for(netif, entry);
  if (place < 0) return false;
  if (!is_at(netif, place, entry)) {
    ip6_addr_t address = sixgate_address_from_bytes(entry->address);
    netif_ip6_addr_set_state(netif, place, IP6_ADDR_INVALID);
    netif_ip6_addr_set(netif, place, &address);
  }
  /* The module has done duplicate detection. An optimistic address counts as deprecated (RFC 4429 §3.1). */
  bool is_preferred = entry->state == SIXGATE_ENTRY_STATE_PREFERRED;
  netif_ip6_addr_set_valid_life(netif, place, lifetime_s(entry->valid_until));
  netif_ip6_addr_set_pref_life(netif, place, is_preferred ? lifetime_s(entry->preferred_until) : 0);
  netif_ip6_addr_set_state(netif, place, is_preferred ? IP6_ADDR_PREFERRED : IP6_ADDR_DEPRECATED);
  return true;
}

bool sixgate_addresses_apply(const sixgate_link_t *link) {
  if (link->netif == NULL) return true;
  for (s8_t place = 0; place < LWIP_IPV6_NUM_ADDRESSES; place++) {
    if (!is_wanted(link, place)) netif_ip6_addr_set_state(link->netif, place, IP6_ADDR_INVALID);
  }
  bool have_all_room = true;
  SIXGATE_FOR_EACH_ENTRY(entry, ADDRESS) {
    if (&sixgate_links[entry->link] == link && !install(link, entry)) have_all_room = false;
  }
  return have_all_room;
}

static int merit_as_source(const sixgate_entry_t *entry) {
  if (entry == NULL) return -1;
  bool is_on_mesh = sixgate_links[entry->link].config.role == SIXGATE_ROLE_MESH;
  return 2 * (entry->state == SIXGATE_ENTRY_STATE_PREFERRED) + is_on_mesh;
}

void sixgate_addresses_lend(struct netif *borrower) {
  const sixgate_entry_t *best[] = {[LINK_LOCAL_PLACE] = NULL, [FIRST_GLOBAL_PLACE] = NULL};
  SIXGATE_FOR_EACH_ENTRY(entry, ADDRESS) {
    int place = is_link_local(entry) ? LINK_LOCAL_PLACE : FIRST_GLOBAL_PLACE;
    if (merit_as_source(entry) > merit_as_source(best[place])) best[place] = entry;
  }
  /* Not through lwIP's setters: when a loan ended, they would abort the connections of an address that lives on. */
  for (size_t place = 0; place < LWIP_ARRAYSIZE(best); place++) {
    borrower->ip6_addr_state[place] = best[place] != NULL ? IP6_ADDR_PREFERRED : IP6_ADDR_INVALID;
    if (best[place] == NULL) continue;
    ip6_addr_t address = sixgate_address_from_bytes(best[place]->address);
    ip6_addr_assign_zone(&address, IP6_UNICAST, borrower);
    ip_addr_copy_from_ip6(borrower->ip6_addr[place], address);
    netif_ip6_addr_set_valid_life(borrower, place, IP6_ADDR_LIFE_INFINITE);
    netif_ip6_addr_set_pref_life(borrower, place, IP6_ADDR_LIFE_INFINITE);
  }
}

void sixgate_addresses_apply_dns(void) {
#if LWIP_DNS
  const sixgate_entry_t *entry = sixgate_entries_next(NULL, SIXGATE_ENTRY_KIND_DNS);
  for (u8_t place = 0; place < DNS_MAX_SERVERS; place++) {
    const ip_addr_t *present = dns_getserver(place);
    /* IPv4 servers belong to DHCPv4. */
    if (!IP_IS_V6(present) && !ip_addr_isany(present)) continue;
    if (entry == NULL) {
      dns_setserver(place, NULL);
      continue;
    }
    ip6_addr_t address = sixgate_address_from_bytes(entry->address);
    const sixgate_link_t *link = &sixgate_links[entry->link];
    if (link->netif != NULL) address = sixgate_link_address(link, &address);
    ip_addr_t server;
    ip_addr_copy_from_ip6(server, address);
    dns_setserver(place, &server);
    entry = sixgate_entries_next(entry, SIXGATE_ENTRY_KIND_DNS);
  }
#endif
}
