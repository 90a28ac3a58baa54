#include "routes.h"

#include <string.h>

#include "entries.h"
#include "neighbours.h"
#include "silence.h"

#define ECN_BITS 0x03
#define SUBNET_BITS 64
#define RANK_KEYS 7

/* Compared key by key; the greater wins. */
typedef struct {
  int32_t keys[RANK_KEYS];
} rank_t;

sixgate_link_t *sixgate_routes_link_of_source(const ip6_addr_t *source) {
  SIXGATE_FOR_EACH_ENTRY(prefix, PREFIX) {
    if (sixgate_prefix_covers(prefix->address, prefix->prefix_length, source)) return &sixgate_links[prefix->link];
  }
  SIXGATE_FOR_EACH_ENTRY(address, ADDRESS) {
    if (memcmp(address->address, source->addr, sizeof address->address) == 0) return &sixgate_links[address->link];
  }
  return NULL;
}

static bool matches(const sixgate_entry_t *entry, const sixgate_packet_t *packet) {
  return (entry->tos == 0 || ((entry->tos ^ packet->traffic_class) & ~ECN_BITS) == 0) &&
         sixgate_prefix_covers(entry->address, entry->prefix_length, &packet->destination);
}

/* A provider drops sources that are not its own, so the source's link comes before the metrics (RFC 8028 §3.2). */
static rank_t rank_of(const sixgate_entry_t *entry, const sixgate_link_t *source_link) {
  const sixgate_link_t *link = &sixgate_links[entry->link];
  ip6_addr_t router = sixgate_address_from_bytes(entry->via);
  return (rank_t){{!sixgate_silence_has(link, &router), entry->prefix_length, entry->tos != 0, link == source_link,
                   -link->config.metric, entry->preference, -entry->metric}};
}

static bool outranks(const rank_t *one, const rank_t *other) {
  for (int i = 0; i < RANK_KEYS; i++) {
    if (one->keys[i] != other->keys[i]) return one->keys[i] > other->keys[i];
  }
  return false;
}

static const sixgate_entry_t *best_route(const sixgate_packet_t *packet) {
  const sixgate_link_t *source_link = sixgate_routes_link_of_source(&packet->source);
  const sixgate_entry_t *best = NULL;
  rank_t best_rank = {{-1}};
  SIXGATE_FOR_EACH_ENTRY(entry, ROUTE) {
    if (!sixgate_links[entry->link].is_up || !matches(entry, packet)) continue;
    rank_t rank = rank_of(entry, source_link);
    if (!outranks(&rank, &best_rank)) continue;
    best = entry;
    best_rank = rank;
  }
  return best;
}

/* What is not in use of a delegated prefix must not go back to the provider, which would return it (RFC 7084 WPD-5). */
static bool is_unused_delegation(const ip6_addr_t *destination, unsigned route_length) {
  SIXGATE_FOR_EACH_ENTRY(prefix, PREFIX) {
    bool is_excluded = prefix->metric != 0 && sixgate_prefix_covers(prefix->via, prefix->metric, destination);
    if (!is_excluded && route_length < prefix->prefix_length &&
        sixgate_prefix_covers(prefix->address, prefix->prefix_length, destination)) {
      return true;
    }
  }
  return false;
}

static void probe_silent_routers(const sixgate_packet_t *packet) {
  SIXGATE_FOR_EACH_ENTRY(route, ROUTE) {
    ip6_addr_t router = sixgate_address_from_bytes(route->via);
    if (matches(route, packet)) sixgate_silence_probe(&sixgate_links[route->link], &router);
  }
}

bool sixgate_routes_find(const sixgate_packet_t *packet, sixgate_route_t *route) {
  probe_silent_routers(packet);
  const sixgate_entry_t *best = best_route(packet);
  if (best == NULL || is_unused_delegation(&packet->destination, best->prefix_length)) return false;
  *route = (sixgate_route_t){&sixgate_links[best->link], sixgate_address_from_bytes(best->via)};
  if (ip6_addr_isany_val(route->next_hop)) route->next_hop = packet->destination;
  return true;
}

static void choose_default_netif(void) {
  static const sixgate_packet_t TO_ANYWHERE;
  const sixgate_entry_t *best = best_route(&TO_ANYWHERE);
  if (best != NULL) netif_set_default(sixgate_links[best->link].netif);
  /* lwIP gives up on a packet before we see it unless its default netif is up. */
  for (uint32_t i = 0; i < SIXGATE_MAX_LINKS; i++) {
    if (netif_default != NULL && netif_is_up(netif_default) && netif_is_link_up(netif_default)) return;
    if (sixgate_links[i].is_up) netif_set_default(sixgate_links[i].netif);
  }
}

void sixgate_routes_note_solicitation(const sixgate_link_t *link, const ip6_addr_t *target) {
  ip6_addr_t neighbour = sixgate_link_address(link, target);
  if (!sixgate_neighbours_is_silent(&neighbour) || !sixgate_entries_have_router(sixgate_link_index(link), target))
    return;
  sixgate_silence_begin(link, target);
  choose_default_netif();
}

void sixgate_routes_note_advertisement(const sixgate_link_t *link, const ip6_addr_t *target) {
  if (sixgate_silence_end(link, target)) choose_default_netif();
}

static void add_prefixes(enum sixgate_role role) {
  SIXGATE_FOR_EACH_ENTRY(route, ROUTE) {
    const sixgate_link_t *link = &sixgate_links[route->link];
    if (link->config.role != role || !link->is_up || route->prefix_length != SUBNET_BITS) continue;
    ip6_addr_t prefix = sixgate_address_from_bytes(route->address);
    sixgate_neighbours_add_prefix(link->netif, &prefix);
  }
}

void sixgate_routes_apply(void) {
  sixgate_silence_prune();
  for (uint32_t i = 0; i < SIXGATE_MAX_LINKS; i++) sixgate_neighbours_clear_prefixes(sixgate_links[i].netif);
  /* The list is short, and a LAN needs its place most: an uplink may be the default netif. */
  add_prefixes(SIXGATE_ROLE_LAN);
  add_prefixes(SIXGATE_ROLE_MESH);
  add_prefixes(SIXGATE_ROLE_UPLINK);
  choose_default_netif();
}
