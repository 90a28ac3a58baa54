/*
 * One node's end of the mesh framing: it authenticates broadcast frames with the mesh key, and takes each frame of a
 * neighbour once at most. docs/esp32.md gives the format; host/links/mesh-frame*.ts is the same in TypeScript.
 *
 * A tag shows who may have written a frame, not when. As in RFC 8967, a sender is therefore believed only once it has
 * answered a nonce of ours, and from then on only with counters that we have not seen. Both ends draw a new session
 * and nonce when they start, so nothing needs to be stored for replays to fail across a restart of either.
 *
 * Node task only.
 */
#ifndef SIXGATE_FRAME_H
#define SIXGATE_FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "sixgate_sha256.h"

#define SIXGATE_MESH_KEY_BYTES 32
#define SIXGATE_FRAME_MAX_BYTES 1470
#define SIXGATE_FRAME_MAX_PACKET_BYTES 1438
#define SIXGATE_FRAME_NO_ANCHOR 0xff

/*
 * When the table is full, a newly verified neighbour replaces the one that has been silent longest. While all are
 * talking, that happens once in ten seconds at most, and other strangers wait.
 */
#define SIXGATE_FRAME_NEIGHBOURS 128

typedef enum {
  SIXGATE_FRAME_MALFORMED,
  SIXGATE_FRAME_VERSION,
  SIXGATE_FRAME_UNAUTHENTICATED, /* the sender has no key */
  SIXGATE_FRAME_UNEXPECTED_KEY,  /* the sender has a key and we have none */
  SIXGATE_FRAME_FORGED,          /* another key, or changed on the way */
  SIXGATE_FRAME_OWN,
  SIXGATE_FRAME_UNVERIFIED, /* the sender has yet to answer a challenge */
  SIXGATE_FRAME_REPLAYED,
  SIXGATE_FRAME_OVERSIZED, /* a packet that we were to send */
  SIXGATE_FRAME_DROP_REASONS,
} sixgate_frame_drop_t;

typedef void (*sixgate_frame_transmit_t)(void *context, const uint8_t *frame, size_t length);

/* What each frame says for the channel search. */
typedef struct {
  uint8_t channel;
  uint8_t anchor_age_s;
} sixgate_frame_position_t;

typedef struct {
  uint64_t session;
  uint64_t heard_ms;
  uint32_t highest;
  uint32_t seen; /* bit n: the counter `highest - n` has been taken */
} sixgate_frame_neighbour_t;

typedef struct {
  /* The owner may read these two, and write `position`. */
  uint32_t drops[SIXGATE_FRAME_DROP_REASONS];
  uint64_t last_sent_ms;
  sixgate_frame_position_t position;

  sixgate_frame_transmit_t transmit;
  void *context;
  bool keyed;
  sixgate_hmac_t hmac;
  uint64_t session;
  uint64_t nonce;
  uint64_t nonce_drawn_ms;
  uint32_t counter;
  /* Kept apart, so that old data frames played back cannot use up the allowance for answers. */
  uint64_t challenges_busy_until_ms;
  uint64_t answers_busy_until_ms;
  size_t neighbour_count;
  sixgate_frame_neighbour_t neighbours[SIXGATE_FRAME_NEIGHBOURS]; /* the one that has been silent longest first */
  uint8_t out[SIXGATE_FRAME_MAX_BYTES];
} sixgate_frame_t;

typedef struct {
  const uint8_t *packet; /* inside the frame */
  size_t length;         /* 0 for a beacon or a handshake */
  sixgate_frame_position_t position;
} sixgate_frame_input_t;

/* With a NULL key, frames are neither authenticated nor checked for replay. */
void sixgate_frame_init(sixgate_frame_t *self, const uint8_t *key, sixgate_frame_transmit_t transmit, void *context);

/* Challenges everyone in range, so that their first packets, and ours, need not be dropped as unverified. */
void sixgate_frame_greet(sixgate_frame_t *self);

/* A length of 0 sends a beacon. */
void sixgate_frame_send(sixgate_frame_t *self, const uint8_t *packet, size_t length);

/* Returns true, and fills `input`, for a frame that is authentic and fresh. It may transmit one frame. */
bool sixgate_frame_receive(sixgate_frame_t *self, const uint8_t *frame, size_t length, sixgate_frame_input_t *input);

#endif
