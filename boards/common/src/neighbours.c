#include "neighbours.h"

#include <string.h>

#include "lwip/priv/nd6_priv.h"

#define NEVER_EXPIRES UINT32_MAX

/* Our choice for each place of the destination cache. Where the cache says otherwise, a Redirect has changed it. */
static ip6_addr_t chosen_hops[LWIP_ND6_NUM_DESTINATIONS];

static int place_of_destination(const ip6_addr_t *destination) {
  int oldest = 0;
  uint32_t oldest_age = 0;
  for (int i = 0; i < LWIP_ND6_NUM_DESTINATIONS; i++) {
    const struct nd6_destination_cache_entry *entry = &destination_cache[i];
    if (ip6_addr_cmp(&entry->destination_addr, destination)) return i;
    uint32_t age = ip6_addr_isany_val(entry->destination_addr) ? UINT32_MAX : entry->age;
    if (age > oldest_age) {
      oldest = i;
      oldest_age = age;
    }
  }
  return oldest;
}

void sixgate_neighbours_steer(struct netif *netif, const ip6_addr_t *destination, const ip6_addr_t *next_hop) {
  int place = place_of_destination(destination);
  struct nd6_destination_cache_entry *entry = &destination_cache[place];
  bool is_current = ip6_addr_cmp(&entry->destination_addr, destination) && ip6_addr_cmp(&chosen_hops[place], next_hop);
  if (is_current && !sixgate_neighbours_is_silent(&entry->next_hop_addr)) return;
  memset(entry, 0, sizeof *entry);
  entry->destination_addr = *destination;
  entry->next_hop_addr = chosen_hops[place] = *next_hop;
  entry->pmtu = netif_mtu6(netif);
}

static struct nd6_neighbor_cache_entry *find_neighbour(const ip6_addr_t *address) {
  for (int i = 0; i < LWIP_ND6_NUM_NEIGHBORS; i++) {
    struct nd6_neighbor_cache_entry *entry = &neighbor_cache[i];
    if (entry->state != ND6_NO_ENTRY && ip6_addr_cmp(&entry->next_hop_address, address)) return entry;
  }
  return NULL;
}

/* An entry that holds packets or serves one of lwIP's own routers is left to lwIP. */
static bool is_disposable(const struct nd6_neighbor_cache_entry *entry) { return entry->q == NULL && !entry->isrouter; }

static struct nd6_neighbor_cache_entry *spare_neighbour(void) {
  struct nd6_neighbor_cache_entry *stale = NULL;
  for (int i = 0; i < LWIP_ND6_NUM_NEIGHBORS; i++) {
    struct nd6_neighbor_cache_entry *entry = &neighbor_cache[i];
    if (entry->state == ND6_NO_ENTRY) return entry;
    if (entry->state == ND6_STALE && is_disposable(entry)) stale = entry;
  }
  return stale;
}

void sixgate_neighbours_learn(struct netif *netif, const ip6_addr_t *address, const uint8_t *mac) {
  struct nd6_neighbor_cache_entry *entry = find_neighbour(address);
  /* A resolution under way ends by itself, and sends the packets that wait for it. */
  if (entry != NULL && (entry->state == ND6_INCOMPLETE || memcmp(entry->lladdr, mac, netif->hwaddr_len) == 0)) return;
  if (entry == NULL) entry = spare_neighbour();
  if (entry == NULL) return;
  entry->next_hop_address = *address;
  entry->netif = netif;
  memcpy(entry->lladdr, mac, netif->hwaddr_len);
  entry->state = ND6_STALE;
  entry->counter.stale_time = 0;
}

void sixgate_neighbours_forget(const ip6_addr_t *address) {
  struct nd6_neighbor_cache_entry *entry = find_neighbour(address);
  if (entry != NULL && is_disposable(entry)) memset(entry, 0, sizeof *entry);
}

bool sixgate_neighbours_is_silent(const ip6_addr_t *address) {
  const struct nd6_neighbor_cache_entry *entry = find_neighbour(address);
  return entry != NULL && (entry->state == ND6_INCOMPLETE || entry->state == ND6_PROBE) &&
         entry->counter.probes_sent >= LWIP_ND6_MAX_MULTICAST_SOLICIT;
}

void sixgate_neighbours_clear_prefixes(const struct netif *netif) {
  for (int i = 0; i < LWIP_ND6_NUM_PREFIXES; i++) {
    if (prefix_list[i].netif == netif) memset(&prefix_list[i], 0, sizeof prefix_list[i]);
  }
}

void sixgate_neighbours_add_prefix(struct netif *netif, const ip6_addr_t *prefix) {
  for (int i = 0; i < LWIP_ND6_NUM_PREFIXES; i++) {
    struct nd6_prefix_list_entry *entry = &prefix_list[i];
    if (entry->netif != NULL && !ip6_addr_cmp(&entry->prefix, prefix)) continue;
    *entry = (struct nd6_prefix_list_entry){.prefix = *prefix, .netif = netif, .invalidation_timer = NEVER_EXPIRES};
    return;
  }
}

void sixgate_neighbours_set_timers(uint32_t reachable_ms, uint32_t retransmit_ms) {
  if (reachable_ms != 0) reachable_time = reachable_ms;
  if (retransmit_ms != 0) retrans_timer = retransmit_ms;
}
