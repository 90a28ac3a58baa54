#include "report.h"

#include <string.h>

#include "generated/sixgate_boundary.h"
#include "packet.h"
#include "sixgate_log.h"
#include "sixgate_node.h"

#define NAME(value, name) [value] = name,
#define NAME_IN(names, value) name_in(names, sizeof names / sizeof *names, value)
/* A flood can raise a notice with every packet, and a serial port is slow. */
#define NOTICE_INTERVAL_MS 10000

static const char *const ENTRY_KINDS[] = {SIXGATE_ENTRY_KIND_NAMES(NAME)};
static const char *const ENTRY_STATES[] = {SIXGATE_ENTRY_STATE_NAMES(NAME)};
static const char *const CLIENT_STATES[] = {SIXGATE_CLIENT_STATE_NAMES(NAME)};
static const char *const DOMAIN_STATES[] = {SIXGATE_DOMAIN_STATE_NAMES(NAME)};
static const char *const NOTICES[] = {SIXGATE_NOTICE_NAMES(NAME)};

typedef struct {
  char text[IP6ADDR_STRLEN_MAX];
} address_text_t;

static const char *name_in(const char *const *names, size_t count, uint32_t value) {
  return value < count && names[value] != NULL ? names[value] : "unknown";
}

static address_text_t format_address(const uint8_t *bytes) {
  address_text_t result;
  ip6_addr_t address = sixgate_address_from_bytes(bytes);
  ip6addr_ntoa_r(&address, result.text, sizeof result.text);
  for (char *c = result.text; *c != '\0'; c++) {
    if (*c >= 'A' && *c <= 'F') *c += 'a' - 'A';
  }
  return result;
}

static void report_entry(unsigned link, const uint8_t *data, bool is_set) {
  struct sixgate_entry entry;
  memcpy(&entry, data, sizeof entry);
  if (entry.kind == SIXGATE_ENTRY_KIND_MAC_BLOCK) return;
  bool is_route = entry.kind == SIXGATE_ENTRY_KIND_ROUTE;
  sixgate_log(SIXGATE_LOG_INFO, "link %u: %s %s/%u%s%s %s", link, NAME_IN(ENTRY_KINDS, entry.kind),
              format_address(entry.address).text, entry.prefix_length, is_route ? " via " : "",
              is_route ? format_address(entry.via).text : "", is_set ? NAME_IN(ENTRY_STATES, entry.state) : "removed");
}

static void report_notice(unsigned link, uint32_t notice) {
  static uint32_t last_notice;
  static uint64_t quiet_until_ms;
  uint64_t now_ms = sixgate_port_now_ms();
  if (notice == last_notice && now_ms < quiet_until_ms) return;
  last_notice = notice;
  quiet_until_ms = now_ms + NOTICE_INTERVAL_MS;
  sixgate_log(SIXGATE_LOG_WARNING, "link %u: notice %s", link, NAME_IN(NOTICES, notice));
}

void sixgate_report(uint32_t kind, uint32_t link, uint32_t value, const uint8_t *data, size_t length) {
  bool is_entry = kind == SIXGATE_EVENT_KIND_ENTRY_SET || kind == SIXGATE_EVENT_KIND_ENTRY_REMOVE;
  if (is_entry && length >= sizeof(struct sixgate_entry)) {
    report_entry(link, data, kind == SIXGATE_EVENT_KIND_ENTRY_SET);
  } else if (kind == SIXGATE_EVENT_KIND_CLIENT) {
    sixgate_log(SIXGATE_LOG_INFO, "link %u: client %s", (unsigned)link, NAME_IN(CLIENT_STATES, value));
  } else if (kind == SIXGATE_EVENT_KIND_DOMAIN && length >= sizeof(struct sixgate_domain_status)) {
    sixgate_log(SIXGATE_LOG_INFO, "domain %s %s", format_address(data).text, NAME_IN(DOMAIN_STATES, value));
  } else if (kind == SIXGATE_EVENT_KIND_MAC && length >= SIXGATE_MAC_BYTES) {
    sixgate_log(SIXGATE_LOG_INFO, "link %u: mac %02x:%02x:%02x:%02x:%02x:%02x", (unsigned)link, data[0], data[1],
                data[2], data[3], data[4], data[5]);
  } else if (kind == SIXGATE_EVENT_KIND_NOTICE) {
    report_notice(link, value);
  }
}
