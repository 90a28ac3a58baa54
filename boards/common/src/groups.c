#include "groups.h"

#include <string.h>

#include "lwip/mld6.h"
#include "packet.h"
#include "sixgate_log.h"

#define MAX_GROUPS 32

typedef struct {
  uint8_t address[16];
  uint8_t link;
  uint8_t joins;
  bool is_filtered;
  bool is_member; /* lwIP has joined it for us */
} group_t;

static group_t groups[MAX_GROUPS];

static bool is_in_use(const group_t *group) { return group->joins > 0 || group->is_filtered; }

static void settle(group_t *group) {
  const sixgate_link_t *link = &sixgate_links[group->link];
  if (link->netif == NULL || is_in_use(group) == group->is_member) return;
  ip6_addr_t address = sixgate_address_from_bytes(group->address);
  address = sixgate_link_address(link, &address);
  if (group->is_member) mld6_leavegroup_netif(link->netif, &address);
  group->is_member = is_in_use(group) && mld6_joingroup_netif(link->netif, &address) == ERR_OK;
  if (is_in_use(group) && !group->is_member) {
    sixgate_log(SIXGATE_LOG_WARNING, "link %u: lwIP cannot join a group; raise MEMP_NUM_MLD6_GROUP", group->link);
  }
}

static group_t *find_or_add(const sixgate_link_t *link, const uint8_t address[16]) {
  uint8_t index = (uint8_t)sixgate_link_index(link);
  group_t *vacant = NULL;
  for (group_t *group = groups; group < groups + MAX_GROUPS; group++) {
    if (!is_in_use(group)) vacant = group;
    else if (group->link == index && memcmp(group->address, address, sizeof group->address) == 0) return group;
  }
  if (vacant == NULL) {
    sixgate_log(SIXGATE_LOG_WARNING, "link %u: a group is not joined, since %d are already", index, MAX_GROUPS);
    return NULL;
  }
  *vacant = (group_t){.link = index};
  memcpy(vacant->address, address, sizeof vacant->address);
  return vacant;
}

void sixgate_groups_count(const sixgate_link_t *link, const uint8_t address[16], int change) {
  group_t *group = find_or_add(link, address);
  if (group == NULL) return;
  group->joins = (uint8_t)LWIP_MAX(group->joins + change, 0);
  settle(group);
}

void sixgate_groups_filter(const sixgate_link_t *link, const uint8_t address[16], bool is_wanted) {
  group_t *group = find_or_add(link, address);
  if (group == NULL) return;
  group->is_filtered = is_wanted;
  settle(group);
}

void sixgate_groups_rejoin(const sixgate_link_t *link) {
  for (group_t *group = groups; group < groups + MAX_GROUPS; group++) {
    if (group->link != sixgate_link_index(link)) continue;
    group->is_member = false;
    settle(group);
  }
}

void sixgate_groups_clear(void) {
  for (group_t *group = groups; group < groups + MAX_GROUPS; group++) {
    group->joins = 0;
    group->is_filtered = false;
    settle(group);
  }
}
