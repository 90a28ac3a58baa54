#include "netifs.h"

#include <string.h>

#include "addresses.h"
#include "egress.h"
#include "groups.h"
#include "in_lwip.h"
#include "ingress.h"
#include "lwip/ip6.h"
#include "lwip/nd6.h"
#include "lwip/sys.h"
#include "queue.h"
#include "sixgate_log.h"

/* The largest packet that the module seeds. lwIP fragments a larger one. */
#define GROUPS_MTU 1280

typedef struct {
  uint32_t link;
  sixgate_carrier_t carrier;
  uint16_t radio_mtu;
} report_t;

static sixgate_carrier_t carriers[SIXGATE_MAX_LINKS];
static struct netif groups_netif;
static char groups_name[NETIF_NAMESIZE];
static struct netif radio_netifs[SIXGATE_MAX_LINKS];

sixgate_carrier_t sixgate_netifs_carrier(uint32_t link) {
  sixgate_carrier_t carrier;
  SYS_ARCH_GET(carriers[link], carrier);
  return carrier;
}

struct netif *sixgate_netifs_groups(void) {
  return &groups_netif;
}

unsigned sixgate_node_multicast_index(void) { return netif_get_index(&groups_netif); }

const char *sixgate_node_multicast_name(void) { return groups_name; }

static err_t leave_as_added(struct netif *netif) {
  LWIP_UNUSED_ARG(netif);
  return ERR_OK;
}

static void add_netif(struct netif *netif, const char name[2], uint16_t mtu, netif_output_ip6_fn output) {
  netif_add_noaddr(netif, NULL, leave_as_added, ip6_input);
  memcpy(netif->name, name, sizeof netif->name);
  netif->mtu = netif_mtu6(netif) = mtu;
  netif->output_ip6 = output;
  netif_set_up(netif);
  netif_set_link_up(netif);
}

void sixgate_netifs_init(void) {
  add_netif(&groups_netif, "mp", GROUPS_MTU, sixgate_egress_output);
  netif_index_to_name(netif_get_index(&groups_netif), groups_name);
}

static void send_on_radio(uint32_t link, const uint8_t *packet, size_t length) {
  sixgate_netifs_carrier(link).radio_send(link, packet, length);
}

static err_t radio_output(struct netif *netif, struct pbuf *bytes, const ip6_addr_t *destination) {
  LWIP_UNUSED_ARG(destination);
  uint32_t link = (uint32_t)(netif - radio_netifs);
  return sixgate_queue_packet(SIXGATE_QUEUE_BULK, send_on_radio, link, bytes, 0, bytes->tot_len) ? ERR_OK : ERR_MEM;
}

static void prepare_radio(const report_t *report) {
  struct netif *netif = report->carrier.netif;
  if (netif->output_ip6 == NULL) add_netif(netif, "ra", report->radio_mtu, radio_output);
  netif->hwaddr_len = SIXGATE_MAC_BYTES;
  memcpy(netif->hwaddr, report->carrier.mac, SIXGATE_MAC_BYTES);
}

static void take_over(sixgate_link_t *link, const sixgate_carrier_t *carrier) {
  struct netif *netif = carrier->netif;
  link->netif = netif;
  link->is_radio = carrier->radio_send != NULL;
  link->output = netif->output_ip6;
  netif->output_ip6 = sixgate_egress_output;
  if (!link->is_radio) netif->input = sixgate_ingress_input;
#if LWIP_IPV6_AUTOCONFIG
  netif_set_ip6_autoconfig_enabled(netif, 0);
#endif
  /* Until now lwIP has had the link to itself, and may have taken routers from it. */
  nd6_cleanup_netif(netif);
  sixgate_groups_rejoin(link);
}

static void take_report(void *context) {
  report_t *report = context;
  sixgate_link_t *link = &sixgate_links[report->link];
  sixgate_carrier_t carrier = carriers[report->link];
  bool is_new = report->carrier.is_up && report->carrier.netif->output_ip6 != sixgate_egress_output;
  if (!is_new && report->carrier.is_up == link->is_up) return;
  link->is_up = report->carrier.is_up;
  if (link->is_up) {
    if (report->carrier.radio_send != NULL) prepare_radio(report);
    if (is_new) take_over(link, &report->carrier);
    sixgate_addresses_apply(link);
    carrier = report->carrier;
    memcpy(carrier.mac, link->netif->hwaddr, SIXGATE_MAC_BYTES);
  }
  carrier.is_up = link->is_up;
  carrier.changes = carriers[report->link].changes + 1;
  SYS_ARCH_SET(carriers[report->link], carrier);
  sixgate_routes_apply();
  sixgate_queue_wake();
}

static void submit(report_t *report) {
  if (report->link < SIXGATE_MAX_LINKS) sixgate_in_lwip(take_report, report);
  else
    sixgate_log(SIXGATE_LOG_ERROR, "there is no link %lu; the last is %u", (unsigned long)report->link,
                SIXGATE_MAX_LINKS - 1);
}

void sixgate_node_link_up(uint32_t link, struct netif *netif) {
  submit(&(report_t){.link = link, .carrier = {.is_up = true, .netif = netif}});
}

void sixgate_node_radio_up(uint32_t link, const uint8_t mac[SIXGATE_MAC_BYTES], uint16_t mtu,
                           sixgate_radio_send_t send) {
  report_t report = {.link = link, .carrier = {.is_up = true, .radio_send = send}, .radio_mtu = mtu};
  if (link < SIXGATE_MAX_LINKS) report.carrier.netif = &radio_netifs[link];
  memcpy(report.carrier.mac, mac, SIXGATE_MAC_BYTES);
  submit(&report);
}

void sixgate_node_link_down(uint32_t link) { submit(&(report_t){.link = link}); }

void sixgate_node_radio_input(uint32_t link, const uint8_t *packet, size_t length) {
  if (link >= SIXGATE_MAX_LINKS) return;
  sixgate_carrier_t carrier = sixgate_netifs_carrier(link);
  if (carrier.is_up) sixgate_ingress_radio(link, carrier.netif, packet, length);
}

void sixgate_netifs_set_mac(const sixgate_link_t *link, const uint8_t mac[SIXGATE_MAC_BYTES]) {
  memcpy(link->netif->hwaddr, mac, SIXGATE_MAC_BYTES);
  sixgate_carrier_t carrier = carriers[sixgate_link_index(link)];
  memcpy(carrier.mac, mac, SIXGATE_MAC_BYTES);
  SYS_ARCH_SET(carriers[sixgate_link_index(link)], carrier);
}
