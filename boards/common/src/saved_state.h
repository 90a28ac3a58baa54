/* The module's saved state, kept by the port together with the date on which it was written. Node task only. */
#ifndef SIXGATE_SAVED_STATE_H
#define SIXGATE_SAVED_STATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  const uint8_t *bytes; /* until the next call here */
  size_t length;
  uint32_t age_s; /* or SIXGATE_UNKNOWN_DOWNTIME */
} sixgate_saved_state_t;

bool sixgate_saved_state_load(sixgate_saved_state_t *state);

void sixgate_saved_state_store(const uint8_t *bytes, size_t length);

#endif
