/* The multicast groups that the module wants on each link. They outlast a restart of the driver. lwIP thread only. */
#ifndef SIXGATE_GROUPS_H
#define SIXGATE_GROUPS_H

#include "links.h"

/* Joins and leaves are counted. */
void sixgate_groups_count(const sixgate_link_t *link, const uint8_t group[16], int change);

/* The border's interest in a group. lwIP speaks MLDv1, which has no source filters: it joins for every source. */
void sixgate_groups_filter(const sixgate_link_t *link, const uint8_t group[16], bool is_wanted);

/* For a netif that netif_add has just made, or made anew. */
void sixgate_groups_rejoin(const sixgate_link_t *link);

void sixgate_groups_clear(void);

#endif
