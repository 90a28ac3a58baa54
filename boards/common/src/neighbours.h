/*
 * lwIP's neighbour discovery has no interface for routes, but its tables are exported. Only this file touches them.
 * lwIP thread only.
 */
#ifndef SIXGATE_NEIGHBOURS_H
#define SIXGATE_NEIGHBOURS_H

#include <stdbool.h>
#include <stdint.h>

#include "lwip/netif.h"

/* Makes lwIP send the next packet for `destination` to `next_hop`, or to where that router has redirected it. */
void sixgate_neighbours_steer(struct netif *netif, const ip6_addr_t *destination, const ip6_addr_t *next_hop);

/* Enters a neighbour's MAC as stale (RFC 4861 §7.3.3): it is used at once, and checked afterwards. */
void sixgate_neighbours_learn(struct netif *netif, const ip6_addr_t *address, const uint8_t *mac);

void sixgate_neighbours_forget(const ip6_addr_t *address);

/* Whether lwIP has come to its last solicitation of this neighbour without an answer. */
bool sixgate_neighbours_is_silent(const ip6_addr_t *address);

/* lwIP picks a netif, and so a source address, by a short list of /64 prefixes. These two rewrite that list. */
void sixgate_neighbours_clear_prefixes(const struct netif *netif);
void sixgate_neighbours_add_prefix(struct netif *netif, const ip6_addr_t *prefix);

/* lwIP has one pair for all links. Zero leaves a value as it is. */
void sixgate_neighbours_set_timers(uint32_t reachable_ms, uint32_t retransmit_ms);

#endif
