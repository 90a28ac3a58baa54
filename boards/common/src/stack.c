#include "stack.h"

#include <string.h>

#include "addresses.h"
#include "config.h"
#include "egress.h"
#include "entries.h"
#include "forward.h"
#include "groups.h"
#include "in_lwip.h"
#include "ingress.h"
#include "lwip/ip6.h"
#include "neighbours.h"
#include "netifs.h"
#include "sixgate_log.h"

#define ADDRESS_BYTES 16

typedef struct {
  sixgate_link_t *link;
  uint32_t value;
  const uint8_t *data;
  size_t length;
} event_t;

typedef struct {
  const sixgate_image_t *image;
  uint32_t features;
} setup_t;

static void add_groups_netif(void *context) {
  LWIP_UNUSED_ARG(context);
  sixgate_netifs_init();
}

void sixgate_stack_init(sixgate_job_t receive, sixgate_job_t seed) {
  sixgate_ingress_init(receive);
  sixgate_egress_init(seed);
  sixgate_in_lwip(add_groups_netif, NULL);
}

static void configure(void *context) {
  const setup_t *setup = context;
  for (uint16_t i = 0; i < SIXGATE_MAX_LINKS; i++) {
    sixgate_config_section(setup->image, SIXGATE_SECTION_LINK + i, &sixgate_links[i].config,
                           sizeof sixgate_links->config);
  }
  sixgate_forward_configure(setup->image);
  sixgate_ingress_set_border((setup->features & SIXGATE_FEATURE_BORDER) != 0 &&
                             sixgate_links_have_role(SIXGATE_ROLE_MESH));
}

void sixgate_stack_configure(const sixgate_image_t *image, uint32_t features) {
  sixgate_in_lwip(configure, &(setup_t){image, features});
}

static void send_packet(void *context) {
  const event_t *event = context;
  struct pbuf *copy = sixgate_packet_copy(event->data, event->length);
  if (copy == NULL) return;
  sixgate_egress_send(event->link, copy);
  pbuf_free(copy);
}

void sixgate_stack_send(uint32_t link, const uint8_t *packet, size_t length) {
  if (link >= SIXGATE_MAX_LINKS) return;
  sixgate_carrier_t carrier = sixgate_netifs_carrier(link);
  if (!carrier.is_up) return;
  if (carrier.radio_send != NULL) carrier.radio_send(link, packet, length);
  else sixgate_in_lwip(send_packet, &(event_t){.link = &sixgate_links[link], .data = packet, .length = length});
}

/* Brings lwIP into line with the entries. Returns whether the link's addresses all have room. */
static bool apply_entries(const sixgate_link_t *link) {
  bool have_all_room = sixgate_addresses_apply(link);
  sixgate_addresses_lend(sixgate_netifs_groups());
  sixgate_addresses_apply_dns();
  sixgate_routes_apply();
  return have_all_room;
}

static sixgate_entry_t entry_of(const event_t *event) {
  sixgate_entry_t entry;
  memcpy(&entry, event->data, sizeof entry);
  entry.link = (uint8_t)sixgate_link_index(event->link);
  return entry;
}

/* The router of a route that came with its MAC. */
static bool find_neighbour(const sixgate_link_t *link, const sixgate_entry_t *entry, ip6_addr_t *router) {
  static const uint8_t NO_MAC[SIXGATE_MAC_BYTES];
  if (entry->kind != SIXGATE_ENTRY_KIND_ROUTE || memcmp(entry->mac, NO_MAC, sizeof NO_MAC) == 0) return false;
  if (link->netif == NULL || link->is_radio) return false;
  ip6_addr_t via = sixgate_address_from_bytes(entry->via);
  *router = sixgate_link_address(link, &via);
  return true;
}

static void set_entry(void *context) {
  const event_t *event = context;
  sixgate_entry_t entry = entry_of(event);
  ip6_addr_t router;
  if (!sixgate_entries_set(&entry)) {
    sixgate_log(SIXGATE_LOG_WARNING, "link %u: the module has more entries than this firmware holds; update it",
                entry.link);
    return;
  }
  if (find_neighbour(event->link, &entry, &router)) sixgate_neighbours_learn(event->link->netif, &router, entry.mac);
  if (!apply_entries(event->link) && entry.kind == SIXGATE_ENTRY_KIND_ADDRESS) {
    sixgate_log(SIXGATE_LOG_WARNING, "link %u: lwIP holds only %d addresses; raise LWIP_IPV6_NUM_ADDRESSES", entry.link,
                LWIP_IPV6_NUM_ADDRESSES);
  }
}

static void remove_entry(void *context) {
  const event_t *event = context;
  sixgate_entry_t entry = entry_of(event);
  ip6_addr_t router;
  sixgate_entries_remove(&entry);
  if (find_neighbour(event->link, &entry, &router)) sixgate_neighbours_forget(&router);
  apply_entries(event->link);
}

static void join(void *context) {
  const event_t *event = context;
  sixgate_groups_count(event->link, event->data, +1);
}

static void leave(void *context) {
  const event_t *event = context;
  sixgate_groups_count(event->link, event->data, -1);
}

static void filter(void *context) {
  const event_t *event = context;
  bool has_sources = event->length > ADDRESS_BYTES;
  sixgate_groups_filter(event->link, event->data, has_sources || event->value == SIXGATE_FILTER_MODE_EXCLUDE);
}

static void change_mac(void *context) {
  const event_t *event = context;
  if (event->link->netif != NULL) sixgate_netifs_set_mac(event->link, event->data);
}

static void deliver(void *context) {
  const event_t *event = context;
  struct pbuf *copy = sixgate_packet_copy(event->data, event->length);
  if (copy != NULL) ip6_input(copy, sixgate_netifs_groups());
}

static void set_parameters(void *context) {
  const event_t *event = context;
  struct netif *netif = event->link->netif;
  struct sixgate_link_parameters parameters;
  memcpy(&parameters, event->data, sizeof parameters);
  sixgate_neighbours_set_timers(parameters.reachable_ms, parameters.retransmit_ms);
  if (netif != NULL && parameters.mtu >= SIXGATE_MINIMUM_MTU && parameters.mtu <= netif->mtu) {
    netif_mtu6(netif) = (uint16_t)parameters.mtu;
  }
}

static const struct {
  void (*apply)(void *event);
  size_t least_bytes;
} HANDLERS[SIXGATE_EVENT_KIND_LIMIT] = {
    [SIXGATE_EVENT_KIND_ENTRY_SET] = {set_entry, sizeof(sixgate_entry_t)},
    [SIXGATE_EVENT_KIND_ENTRY_REMOVE] = {remove_entry, sizeof(sixgate_entry_t)},
    [SIXGATE_EVENT_KIND_JOIN] = {join, ADDRESS_BYTES},
    [SIXGATE_EVENT_KIND_LEAVE] = {leave, ADDRESS_BYTES},
    [SIXGATE_EVENT_KIND_GROUP_FILTER] = {filter, ADDRESS_BYTES},
    [SIXGATE_EVENT_KIND_MAC] = {change_mac, SIXGATE_MAC_BYTES},
    [SIXGATE_EVENT_KIND_DELIVER] = {deliver, IP6_HLEN},
    [SIXGATE_EVENT_KIND_LINK_PARAMETERS] = {set_parameters, sizeof(struct sixgate_link_parameters)},
};

void sixgate_stack_apply(uint32_t kind, uint32_t link, uint32_t value, const uint8_t *data, size_t length) {
  if (kind >= SIXGATE_EVENT_KIND_LIMIT || HANDLERS[kind].apply == NULL || length < HANDLERS[kind].least_bytes) return;
  if (link >= SIXGATE_MAX_LINKS) return;
  sixgate_in_lwip(HANDLERS[kind].apply, &(event_t){&sixgate_links[link], value, data, length});
}

static void clear(void *context) {
  LWIP_UNUSED_ARG(context);
  sixgate_entries_clear();
  sixgate_groups_clear();
  for (uint32_t i = 0; i < SIXGATE_MAX_LINKS; i++) apply_entries(&sixgate_links[i]);
}

void sixgate_stack_clear(void) { sixgate_in_lwip(clear, NULL); }
