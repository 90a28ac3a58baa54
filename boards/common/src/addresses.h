/* Gives the netifs the addresses among the module's entries, and lwIP's resolver its servers. lwIP thread only. */
#ifndef SIXGATE_ADDRESSES_H
#define SIXGATE_ADDRESSES_H

#include "links.h"

/* Makes the addresses of the link's netif exactly the link's entries. False means that some found no room. */
bool sixgate_addresses_apply(const sixgate_link_t *link);

/* Lends the netif of the mesh's groups a source address from the links. */
void sixgate_addresses_lend(struct netif *borrower);

void sixgate_addresses_apply_dns(void);

#endif
