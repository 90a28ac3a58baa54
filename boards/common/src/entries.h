/*
 * What the module has installed. lwIP has no routing table, and forgets a netif's addresses when a driver restarts,
 * so the binding keeps the entries itself. lwIP thread only.
 */
#ifndef SIXGATE_ENTRIES_H
#define SIXGATE_ENTRIES_H

#include <stdbool.h>

#include "generated/sixgate_boundary.h"
#include "lwip/ip6_addr.h"

typedef struct sixgate_entry sixgate_entry_t;

/* Walks the entries of one kind. */
#define SIXGATE_FOR_EACH_ENTRY(entry, kind) \
  for (const sixgate_entry_t *entry = NULL; (entry = sixgate_entries_next(entry, SIXGATE_ENTRY_KIND_##kind)) != NULL;)

const sixgate_entry_t *sixgate_entries_next(const sixgate_entry_t *previous, enum sixgate_entry_kind kind);

/* Adds the entry, or updates the one with its identity. False means that the table is full. */
bool sixgate_entries_set(const sixgate_entry_t *entry);

void sixgate_entries_remove(const sixgate_entry_t *entry);

void sixgate_entries_clear(void);

/* Whether a route of that link leads through this neighbour. */
bool sixgate_entries_have_router(uint32_t link, const ip6_addr_t *router);

/* Whether the first `length` bits of an address are those of `prefix`. */
bool sixgate_prefix_covers(const uint8_t prefix[16], unsigned length, const ip6_addr_t *address);

#endif
