#include "sixgate_channel.h"

#include "sixgate_log.h"
#include "sixgate_port.h"

#define MS_PER_S 1000
/* A node that knows of the anchor is never silent for longer than this, plus the jitter. */
#define BEACON_MS 5000
#define BEACON_JITTER_MS 500
#define LOST_AFTER_MS 40000
/* Long enough for a challenge, a neighbour's task to wake, and its answer on a busy channel. */
#define DWELL_MS 150
#define FIRST_REST_MS 2000
#define LONGEST_REST_MS 60000
/* Added at each hop, so that time on the air cannot make old word of the anchor look newer. */
#define HOP_PENALTY_S 1
/* Ages are whole seconds, so the same word heard again can look up to a second newer. */
#define LEAST_PROGRESS_MS 2000

static bool knows_anchor(const sixgate_channel_t *self) {
  return self->state == SIXGATE_CHANNEL_ANCHOR || self->state == SIXGATE_CHANNEL_FOLLOWING;
}

static uint8_t anchor_age_s(const sixgate_channel_t *self) {
  if (self->state == SIXGATE_CHANNEL_ANCHOR) return 0;
  if (self->state != SIXGATE_CHANNEL_FOLLOWING) return SIXGATE_FRAME_NO_ANCHOR;
  int64_t age_s = ((int64_t)sixgate_port_now_ms() - self->anchor_heard_ms + MS_PER_S - 1) / MS_PER_S;
  return age_s < SIXGATE_FRAME_NO_ANCHOR ? (uint8_t)age_s : SIXGATE_FRAME_NO_ANCHOR;
}

/* The framing, ready to say the truth in whatever it sends now. */
static sixgate_frame_t *framing(sixgate_channel_t *self) {
  self->frame.position.anchor_age_s = anchor_age_s(self);
  return &self->frame;
}

static void enter(sixgate_channel_t *self, sixgate_channel_state_t state, uint32_t duration_ms) {
  self->state = state;
  self->state_ends_ms = sixgate_port_now_ms() + duration_ms;
}

static void visit(sixgate_channel_t *self, uint8_t channel) {
  self->frame.position.channel = channel;
  self->radio.tune(self->radio.context, channel);
  sixgate_frame_greet(framing(self));
}

/* It begins where the node is: most often the anchor has not moved, and only frames were lost. */
static void start_sweep(sixgate_channel_t *self) {
  enter(self, SIXGATE_CHANNEL_SWEEPING, DWELL_MS);
  self->channels_left = self->radio.last_channel - SIXGATE_CHANNEL_FIRST;
  visit(self, self->frame.position.channel);
}

static void rest(sixgate_channel_t *self) {
  /* Nodes that lost power together would otherwise all be away at the same moments. */
  enter(self, SIXGATE_CHANNEL_RESTING, self->rest_ms / 2 + sixgate_port_random() % (self->rest_ms / 2));
  self->rest_ms = self->rest_ms < LONGEST_REST_MS / 2 ? self->rest_ms * 2 : LONGEST_REST_MS;
  visit(self, SIXGATE_CHANNEL_FIRST);
}

static void continue_sweep(sixgate_channel_t *self) {
  uint8_t channel = self->frame.position.channel;
  self->channels_left--;
  enter(self, SIXGATE_CHANNEL_SWEEPING, DWELL_MS);
  visit(self, channel < self->radio.last_channel ? channel + 1 : SIXGATE_CHANNEL_FIRST);
}

static void state_ended(sixgate_channel_t *self) {
  if (self->state == SIXGATE_CHANNEL_FOLLOWING) {
    sixgate_log(SIXGATE_LOG_WARNING, "no word of the gateway on channel %u; searching", self->frame.position.channel);
  }
  if (self->state != SIXGATE_CHANNEL_SWEEPING) start_sweep(self);
  else if (self->channels_left > 0) continue_sweep(self);
  else rest(self);
}

static void heard(sixgate_channel_t *self, sixgate_frame_position_t sender) {
  if (self->state == SIXGATE_CHANNEL_ANCHOR || sender.anchor_age_s == SIXGATE_FRAME_NO_ANCHOR) return;
  /* A strong signal also comes through on the channels beside its own. */
  if (sender.channel != self->frame.position.channel) return;
  int64_t anchor_heard_ms = (int64_t)sixgate_port_now_ms() - (sender.anchor_age_s + HOP_PENALTY_S) * MS_PER_S;
  if (anchor_heard_ms < self->anchor_heard_ms + LEAST_PROGRESS_MS) return;

  bool searching = !knows_anchor(self);
  self->anchor_heard_ms = anchor_heard_ms;
  self->rest_ms = FIRST_REST_MS;
  enter(self, SIXGATE_CHANNEL_FOLLOWING, LOST_AFTER_MS);
  if (!searching) return;
  sixgate_log(SIXGATE_LOG_INFO, "found the mesh on channel %u", sender.channel);
  self->radio.found(self->radio.context, sender.channel);
}

void sixgate_channel_init(sixgate_channel_t *self, const uint8_t *key, const sixgate_channel_radio_t *radio) {
  sixgate_frame_init(&self->frame, key, radio->transmit, radio->context);
  self->frame.position.channel = SIXGATE_CHANNEL_FIRST;
  self->radio = *radio;
  self->anchor_heard_ms = INT64_MIN;
  self->rest_ms = FIRST_REST_MS;
  enter(self, SIXGATE_CHANNEL_RESTING, 0);
}

void sixgate_channel_anchor(sixgate_channel_t *self, uint8_t channel) {
  self->state = SIXGATE_CHANNEL_ANCHOR;
  self->state_ends_ms = UINT64_MAX;
  self->frame.position.channel = channel;
  sixgate_frame_greet(framing(self));
}

uint32_t sixgate_channel_poll(sixgate_channel_t *self) {
  uint64_t now_ms = sixgate_port_now_ms();
  if (now_ms >= self->state_ends_ms) state_ended(self);
  uint64_t due_ms = self->state_ends_ms;
  if (knows_anchor(self)) {
    /* The session is random, so neighbours' beacons drift apart. */
    uint32_t silence_ms = BEACON_MS + (uint32_t)self->frame.session % BEACON_JITTER_MS;
    if (now_ms >= self->frame.last_sent_ms + silence_ms) sixgate_channel_send(self, NULL, 0);
    if (self->frame.last_sent_ms + silence_ms < due_ms) due_ms = self->frame.last_sent_ms + silence_ms;
  }
  return (uint32_t)(due_ms - now_ms);
}

void sixgate_channel_send(sixgate_channel_t *self, const uint8_t *packet, size_t length) {
  sixgate_frame_send(framing(self), packet, length);
}

bool sixgate_channel_receive(sixgate_channel_t *self, const uint8_t *frame, size_t length,
                             sixgate_frame_input_t *input) {
  if (!sixgate_frame_receive(framing(self), frame, length, input)) return false;
  heard(self, input->position);
  return input->length > 0;
}
