/*
 * The routers that have stopped answering. lwIP finds that out, but forgets it at once, and would never ask a router
 * again that gets no traffic (RFC 4191 §3.5). Addresses carry no zone. lwIP thread only.
 */
#ifndef SIXGATE_SILENCE_H
#define SIXGATE_SILENCE_H

#include "links.h"

bool sixgate_silence_has(const sixgate_link_t *link, const ip6_addr_t *router);

/* With a full table, the router is not noted, and keeps its rank. */
void sixgate_silence_begin(const sixgate_link_t *link, const ip6_addr_t *router);

/* Returns whether it was silent. */
bool sixgate_silence_end(const sixgate_link_t *link, const ip6_addr_t *router);

/* Solicits a silent router that traffic would have used, unless it is too soon. */
void sixgate_silence_probe(const sixgate_link_t *link, const ip6_addr_t *router);

/* Forgets the routers that no route leads through any more. */
void sixgate_silence_prune(void);

#endif
