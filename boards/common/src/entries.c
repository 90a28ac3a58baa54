#include "entries.h"

#include <string.h>

/* As many as the full module can have. */
#define MAX_ENTRIES 40
#define ADDRESS_BITS 128

static sixgate_entry_t table[MAX_ENTRIES];

const sixgate_entry_t *sixgate_entries_next(const sixgate_entry_t *previous, enum sixgate_entry_kind kind) {
  for (const sixgate_entry_t *entry = previous != NULL ? previous + 1 : table; entry < table + MAX_ENTRIES; entry++) {
    if (entry->kind == kind) return entry;
  }
  return NULL;
}

static bool is_same(const sixgate_entry_t *one, const sixgate_entry_t *other) {
  return one->kind == other->kind && one->link == other->link && one->origin == other->origin &&
         one->prefix_length == other->prefix_length && one->tos == other->tos &&
         memcmp(one->address, other->address, sizeof one->address) == 0 &&
         (one->kind != SIXGATE_ENTRY_KIND_ROUTE || memcmp(one->via, other->via, sizeof one->via) == 0);
}

bool sixgate_entries_set(const sixgate_entry_t *entry) {
  sixgate_entry_t *place = NULL;
  for (sixgate_entry_t *known = table; known < table + MAX_ENTRIES; known++) {
    if (is_same(known, entry) || (place == NULL && known->kind == 0)) place = known;
  }
  if (place != NULL) *place = *entry;
  return place != NULL;
}

void sixgate_entries_remove(const sixgate_entry_t *entry) {
  for (sixgate_entry_t *known = table; known < table + MAX_ENTRIES; known++) {
    if (is_same(known, entry)) known->kind = 0;
  }
}

void sixgate_entries_clear(void) { memset(table, 0, sizeof table); }

bool sixgate_entries_have_router(uint32_t link, const ip6_addr_t *router) {
  SIXGATE_FOR_EACH_ENTRY(route, ROUTE) {
    if (route->link == link && memcmp(route->via, router->addr, sizeof route->via) == 0) return true;
  }
  return false;
}

bool sixgate_prefix_covers(const uint8_t prefix[16], unsigned length, const ip6_addr_t *address) {
  const uint8_t *bytes = (const uint8_t *)address->addr;
  if (length > ADDRESS_BITS || memcmp(prefix, bytes, length / 8) != 0) return false;
  return length % 8 == 0 || (prefix[length / 8] ^ bytes[length / 8]) >> (8 - length % 8) == 0;
}
