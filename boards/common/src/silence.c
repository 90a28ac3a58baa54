#include "silence.h"

#include "entries.h"
#include "icmp.h"
#include "sixgate_port.h"

#define MAX_SILENT 4
#define FIRST_PROBE_MS 10000
#define PROBE_INTERVAL_MS 60000

typedef struct {
  const sixgate_link_t *link; /* NULL in a vacant place */
  ip6_addr_t address;
  uint64_t probe_at_ms;
} router_t;

static router_t routers[MAX_SILENT];

static router_t *find(const sixgate_link_t *link, const ip6_addr_t *address) {
  for (router_t *router = routers; router < routers + MAX_SILENT; router++) {
    if (router->link == link && (link == NULL || ip6_addr_cmp(&router->address, address))) return router;
  }
  return NULL;
}

bool sixgate_silence_has(const sixgate_link_t *link, const ip6_addr_t *router) { return find(link, router) != NULL; }

void sixgate_silence_begin(const sixgate_link_t *link, const ip6_addr_t *address) {
  router_t *vacant = find(NULL, address);
  if (vacant == NULL || sixgate_silence_has(link, address)) return;
  *vacant = (router_t){link, *address, sixgate_port_now_ms() + FIRST_PROBE_MS};
}

bool sixgate_silence_end(const sixgate_link_t *link, const ip6_addr_t *address) {
  router_t *router = find(link, address);
  if (router != NULL) router->link = NULL;
  return router != NULL;
}

void sixgate_silence_probe(const sixgate_link_t *link, const ip6_addr_t *address) {
  router_t *router = find(link, address);
  if (router == NULL || sixgate_port_now_ms() < router->probe_at_ms) return;
  router->probe_at_ms = sixgate_port_now_ms() + PROBE_INTERVAL_MS;
  sixgate_icmp_solicit(link, address);
}

void sixgate_silence_prune(void) {
  for (router_t *router = routers; router < routers + MAX_SILENT; router++) {
    if (router->link != NULL && !sixgate_entries_have_router(sixgate_link_index(router->link), &router->address)) {
      router->link = NULL;
    }
  }
}
