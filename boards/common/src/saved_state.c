#include "saved_state.h"

#include <string.h>

#include "generated/sixgate_boundary.h"
#include "sixgate_log.h"

#define RECORD_VERSION 1
#define HEADER_BYTES offsetof(record_t, state)

/* Little-endian. The state has a checksum of its own, which the module checks. */
typedef struct {
  uint32_t version;
  uint32_t date_s; /* 0 if the board did not know it */
  uint32_t inverted_date_s;
  uint8_t state[SIXGATE_MAX_PACKET];
} record_t;

static record_t record;

/* After a trap the age comes from the clock, so that a board with no date keeps its lease too. */
static bool was_stored_since_boot;
static uint64_t stored_at_ms;

static uint32_t age_s(void) {
  if (was_stored_since_boot) return (uint32_t)((sixgate_port_now_ms() - stored_at_ms + 999) / 1000);
  uint32_t today_s = sixgate_port_date_s();
  bool is_known = record.date_s != 0 && record.date_s == (uint32_t)~record.inverted_date_s && today_s >= record.date_s;
  /* Both dates were rounded down, and a lease must never seem longer than it is. */
  return is_known ? today_s - record.date_s + 1 : SIXGATE_UNKNOWN_DOWNTIME;
}

bool sixgate_saved_state_load(sixgate_saved_state_t *state) {
  size_t length = sixgate_port_load((uint8_t *)&record, sizeof record);
  if (length == 0) return false;
  if (length < HEADER_BYTES || record.version != RECORD_VERSION) {
    sixgate_log(SIXGATE_LOG_WARNING, "the saved state is damaged or from a later release; starting afresh");
    return false;
  }
  *state = (sixgate_saved_state_t){.bytes = record.state, .length = length - HEADER_BYTES, .age_s = age_s()};
  return true;
}

void sixgate_saved_state_store(const uint8_t *bytes, size_t length) {
  if (length > sizeof record.state) return;
  record.version = RECORD_VERSION;
  record.date_s = sixgate_port_date_s();
  record.inverted_date_s = ~record.date_s;
  memcpy(record.state, bytes, length);
  if (!sixgate_port_save((const uint8_t *)&record, HEADER_BYTES + length)) {
    sixgate_log(SIXGATE_LOG_ERROR, "the state could not be saved, so a restart may lose the lease; check the storage");
    return;
  }
  was_stored_since_boot = true;
  stored_at_ms = sixgate_port_now_ms();
}
