/*
 * Keeps a mesh on one radio channel, which the gateway's access point chooses and may change.
 *
 * The gateway is the anchor. Each frame says how long ago its sender last had word, over any number of hops, that the
 * anchor was on this channel. That moment only moves forward when the anchor really speaks, so nodes that are left
 * behind cannot keep each other there. A node for which it stands still sweeps all channels, and between sweeps rests
 * on the first, where a mesh without a gateway goes on working.
 *
 * It wraps the framing: a board that uses it sends and receives through it. Node task only.
 */
#ifndef SIXGATE_CHANNEL_H
#define SIXGATE_CHANNEL_H

#include "sixgate_frame.h"

#define SIXGATE_CHANNEL_FIRST 1

typedef struct {
  sixgate_frame_transmit_t transmit;
  void (*tune)(void *context, uint8_t channel);
  /* A search has ended on this channel. */
  void (*found)(void *context, uint8_t channel);
  void *context;
  uint8_t last_channel; /* the highest that the country allows */
} sixgate_channel_radio_t;

typedef enum {
  SIXGATE_CHANNEL_ANCHOR,
  SIXGATE_CHANNEL_FOLLOWING,
  SIXGATE_CHANNEL_SWEEPING,
  SIXGATE_CHANNEL_RESTING,
} sixgate_channel_state_t;

typedef struct {
  sixgate_frame_t frame; /* its position holds the present channel */
  sixgate_channel_radio_t radio;
  sixgate_channel_state_t state;
  int64_t anchor_heard_ms; /* may lie before this node started */
  uint64_t state_ends_ms;
  uint32_t rest_ms;
  uint8_t channels_left;
} sixgate_channel_t;

/* The search starts with the first poll, unless sixgate_channel_anchor comes before it. */
void sixgate_channel_init(sixgate_channel_t *self, const uint8_t *key, const sixgate_channel_radio_t *radio);

/* Makes this node the anchor. Its radio is on `channel` already; call this again whenever that changes. */
void sixgate_channel_anchor(sixgate_channel_t *self, uint8_t channel);

/* Does what is due, and returns the milliseconds until it must be called again. Call it after each receive, too. */
uint32_t sixgate_channel_poll(sixgate_channel_t *self);

void sixgate_channel_send(sixgate_channel_t *self, const uint8_t *packet, size_t length);

/* Returns true, and fills `input`, for an authentic and fresh frame that carries a packet. */
bool sixgate_channel_receive(sixgate_channel_t *self, const uint8_t *frame, size_t length,
                             sixgate_frame_input_t *input);

#endif
