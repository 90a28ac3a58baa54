#include "sixgate_node.h"

#include <inttypes.h>

#include "netifs.h"
#include "queue.h"
#include "report.h"
#include "saved_state.h"
#include "sixgate_log.h"
#include "sixgate_runtime.h"
#include "stack.h"

#define FIRST_BACK_OFF_MS 250u
#define MOST_DOUBLINGS 10 /* a little over four minutes */
#define HEALTHY_AFTER_MS (10u * 60u * 1000u)
#define TRAPS_TO_GIVE_UP 3
/* Enough for three transmissions of a Release. */
#define STOP_PATIENCE_MS 5000

typedef enum { UNLOADED, RUNNING, BACKING_OFF, STOPPED } phase_t;

static struct {
  sixgate_node_options_t options;
  sixgate_image_t image;
  phase_t phase;
  uint64_t deadline_ms; /* the module's, or the end of the back-off */
  uint64_t started_ms;
  uint32_t recent_traps;
  sixgate_stats_t stats;
  struct {
    uint32_t changes;
    bool is_up;
  } told[SIXGATE_MAX_LINKS];
} node;

static void set_timer(uint64_t deadline_ms) { node.deadline_ms = deadline_ms; }

static bool hardware_takes_mac(uint32_t link, const uint8_t *mac, size_t length) {
  if (link >= SIXGATE_MAX_LINKS || length < SIXGATE_MAC_BYTES) return false;
  if (node.options.set_mac != NULL && node.options.set_mac(link, mac)) return true;
  sixgate_log(SIXGATE_LOG_ERROR, "link %" PRIu32 " cannot change its MAC and keeps the old one; do not ask for one",
              link);
  return false;
}

static void on_event(uint32_t kind, uint32_t link, uint32_t value, const uint8_t *data, size_t length) {
  if (kind == SIXGATE_EVENT_KIND_MAC && !hardware_takes_mac(link, data, length)) return;
  if (kind == SIXGATE_EVENT_KIND_SAVE) sixgate_saved_state_store(data, length);
  if (kind == SIXGATE_EVENT_KIND_DROP) node.stats.drops++;
  if (kind == SIXGATE_EVENT_KIND_STOPPED) node.phase = STOPPED;
  sixgate_stack_apply(kind, link, value, data, length);
  sixgate_report(kind, link, value, data, length);
  if (node.options.on_event != NULL) node.options.on_event(kind, link, value, data, length);
}

static const sixgate_imports_t IMPORTS = {
    .now = sixgate_port_now_ms,
    .random = sixgate_port_random,
    .set_timer = set_timer,
    .send = sixgate_stack_send,
    .event = on_event,
};

/* Nobody renews or expires what the module installed while it is away, so that goes with it. */
static void back_off(void) {
  uint64_t now_ms = sixgate_port_now_ms();
  if (node.phase == RUNNING && now_ms - node.started_ms >= HEALTHY_AFTER_MS) node.recent_traps = 0;
  uint32_t wait_ms = FIRST_BACK_OFF_MS << LWIP_MIN(node.recent_traps, MOST_DOUBLINGS);
  node.recent_traps++;
  node.stats.traps++;
  node.phase = BACKING_OFF;
  node.deadline_ms = now_ms + wait_ms;
  sixgate_stack_clear();
  sixgate_log(SIXGATE_LOG_WARNING, "restarting the module from saved state in %" PRIu32 " ms", wait_ms);
}

static void call(sixgate_export_t function, uint32_t first, uint32_t second, const uint8_t *input, size_t length) {
  if (node.phase != RUNNING) return;
  sixgate_runtime_write(input, length);
  if (!sixgate_runtime_call(function, first, second, NULL)) back_off();
}

static void receive(uint32_t link, const uint8_t *packet, size_t length) {
  call(SIXGATE_EXPORT_RECEIVE, link, (uint32_t)length, packet, length);
}

static void seed(uint32_t unused, const uint8_t *packet, size_t length) {
  (void)unused;
  call(SIXGATE_EXPORT_MULTICAST, (uint32_t)length, 0, packet, length);
}

static void follow_carriers(void) {
  for (uint32_t link = 0; link < SIXGATE_MAX_LINKS; link++) {
    sixgate_carrier_t carrier = sixgate_netifs_carrier(link);
    if (carrier.changes == node.told[link].changes && carrier.is_up == node.told[link].is_up) continue;
    if (node.told[link].is_up) call(SIXGATE_EXPORT_LINK_DOWN, link, 0, NULL, 0);
    if (carrier.is_up) call(SIXGATE_EXPORT_LINK_UP, link, 0, carrier.mac, sizeof carrier.mac);
    node.told[link].changes = carrier.changes;
    node.told[link].is_up = carrier.is_up;
  }
}

static const char *explain(uint32_t result) {
  return result == SIXGATE_RESULT_NEWER_VERSION ? "is from a later release than the module" : "is damaged";
}

static sixgate_status_t configure(void) {
  uint32_t features;
  uint32_t result;
  if (!sixgate_runtime_call(SIXGATE_EXPORT_FEATURES, 0, 0, &features)) return SIXGATE_TRAPPED;
  sixgate_runtime_write(node.image.config, node.image.config_bytes);
  if (!sixgate_runtime_call(SIXGATE_EXPORT_CONFIGURE, (uint32_t)node.image.config_bytes, 0, &result))
    return SIXGATE_TRAPPED;
  if (result != SIXGATE_RESULT_OK) {
    sixgate_log(SIXGATE_LOG_ERROR, "the configuration %s; write one that was made for this module", explain(result));
    return SIXGATE_BAD_CONFIG;
  }
  sixgate_stack_configure(&node.image, features);
  return SIXGATE_OK;
}

static sixgate_status_t restore(void) {
  sixgate_saved_state_t state;
  uint32_t result;
  if (!sixgate_saved_state_load(&state)) return SIXGATE_OK;
  sixgate_runtime_write(state.bytes, state.length);
  bool has_trapped = !sixgate_runtime_call(SIXGATE_EXPORT_RESTORE, (uint32_t)state.length, state.age_s, &result);
  if (!has_trapped && result == SIXGATE_RESULT_OK) return SIXGATE_OK;
  sixgate_log(SIXGATE_LOG_WARNING, "the saved state %s; starting afresh",
              has_trapped ? "traps the module" : explain(result));
  if (!has_trapped) return SIXGATE_OK;
  /* It would do the same at every start. */
  sixgate_status_t status = sixgate_runtime_reset();
  return status == SIXGATE_OK ? configure() : status;
}

/* Starts a fresh instance. It hears of the links at the next step. */
static sixgate_status_t boot(void) {
  node.deadline_ms = SIXGATE_NEVER;
  sixgate_status_t status = configure();
  if (status == SIXGATE_OK) status = restore();
  if (status != SIXGATE_OK) return status;
  if (!sixgate_runtime_call(SIXGATE_EXPORT_START, sixgate_port_date_s(), 0, NULL)) return SIXGATE_TRAPPED;
  for (uint32_t link = 0; link < SIXGATE_MAX_LINKS; link++) node.told[link].is_up = false;
  node.started_ms = sixgate_port_now_ms();
  node.phase = RUNNING;
  return SIXGATE_OK;
}

static void unload(void) {
  sixgate_stack_clear();
  sixgate_runtime_close();
  node.phase = UNLOADED;
  node.deadline_ms = SIXGATE_NEVER;
}

sixgate_status_t sixgate_node_init(const sixgate_node_options_t *options) {
  node.options = *options;
  node.deadline_ms = SIXGATE_NEVER;
  if (!sixgate_queue_init()) {
    sixgate_log(SIXGATE_LOG_ERROR, "the heap has no room for the node's mailbox; free some RAM");
    return SIXGATE_NO_MEMORY;
  }
  sixgate_stack_init(receive, seed);
  return SIXGATE_OK;
}

sixgate_status_t sixgate_node_start(const sixgate_image_t *image) {
  unload();
  node.image = *image;
  node.recent_traps = 0;
  sixgate_status_t status =
      sixgate_runtime_open(node.options.pool, node.options.pool_bytes, image->module, image->module_bytes, &IMPORTS);
  if (status == SIXGATE_OK) status = boot();
  if (status != SIXGATE_OK) unload();
  return status;
}

static uint32_t ms_until(uint64_t deadline_ms, uint32_t most_ms) {
  uint64_t now_ms = sixgate_port_now_ms();
  return deadline_ms > now_ms ? (uint32_t)LWIP_MIN(deadline_ms - now_ms, most_ms) : 0;
}

static void meet_deadline(void) {
  node.deadline_ms = SIXGATE_NEVER;
  if (node.phase != BACKING_OFF) call(SIXGATE_EXPORT_TIMEOUT, 0, 0, NULL, 0);
  else if (sixgate_runtime_reset() != SIXGATE_OK || boot() != SIXGATE_OK) back_off();
}

sixgate_status_t sixgate_node_step(uint32_t max_wait_ms) {
  uint32_t earlier_traps = node.stats.traps;
  follow_carriers();
  sixgate_queue_run(ms_until(node.deadline_ms, max_wait_ms));
  if (node.deadline_ms <= sixgate_port_now_ms()) meet_deadline();
  return node.stats.traps != earlier_traps && node.recent_traps >= TRAPS_TO_GIVE_UP ? SIXGATE_TRAPPED : SIXGATE_OK;
}

void sixgate_node_stop(bool release) {
  uint64_t give_up_ms = sixgate_port_now_ms() + STOP_PATIENCE_MS;
  call(SIXGATE_EXPORT_STOP, release, 0, NULL, 0);
  while (node.phase == RUNNING && sixgate_port_now_ms() < give_up_ms)
    sixgate_node_step(ms_until(give_up_ms, UINT32_MAX));
  unload();
}

void sixgate_node_stats(sixgate_stats_t *stats) {
  *stats = node.stats;
  stats->pool_peak_bytes = sixgate_runtime_pool_peak_bytes();
  stats->linear_memory_bytes = sixgate_runtime_linear_memory_bytes();
  stats->queue_overflows = sixgate_queue_overflows();
}
