#include "sixgate_frame.h"

#include <string.h>

#include "frame_bytes.h"
#include "sixgate_port.h"

#define FORMAT_VERSION 1
#define TAG_BYTES 16
#define ID_BYTES 8
#define EVERYONE 0
/* How far behind the highest counter a reordered frame is still taken. */
#define WINDOW 32
#define HANDSHAKE_BURST 32
#define HANDSHAKE_SPACING_MS 50
#define TURN_MS 10000

enum { KIND_OPEN, KIND_DATA, KIND_CHALLENGE, KIND_ANSWER };

typedef struct {
  uint8_t version;
  uint8_t kind;
  sixgate_frame_position_t position;
  uint8_t session[ID_BYTES];
  uint8_t counter[4];
} header_t;

_Static_assert(sizeof(header_t) + SIXGATE_FRAME_MAX_PACKET_BYTES + TAG_BYTES == SIXGATE_FRAME_MAX_BYTES, "frame size");

typedef struct {
  uint8_t kind;
  uint64_t session;
  uint32_t counter;
  const uint8_t *body;
  size_t body_bytes;
} frame_t;

static uint64_t draw_id(void) {
  uint64_t high = sixgate_port_random();
  return high << 32 | sixgate_port_random();
}

static void draw_nonce(sixgate_frame_t *self) {
  self->nonce = draw_id();
  self->nonce_drawn_ms = sixgate_port_now_ms();
}

static bool drop(sixgate_frame_t *self, sixgate_frame_drop_t reason) {
  self->drops[reason]++;
  return false;
}

/* ---- Sending ---- */

static void transmit(sixgate_frame_t *self, uint8_t kind, const uint8_t *body, size_t body_bytes) {
  if (self->counter == UINT32_MAX) {
    self->session = draw_id();
    self->counter = 0;
  }
  header_t header = {.version = FORMAT_VERSION, .kind = kind, .position = self->position};
  write_be64(header.session, self->session);
  write_be32(header.counter, ++self->counter);
  memcpy(self->out, &header, sizeof header);
  if (body_bytes > 0) memcpy(self->out + sizeof header, body, body_bytes);
  size_t length = sizeof header + body_bytes;
  if (self->keyed) {
    uint8_t tag[SIXGATE_SHA256_BYTES];
    sixgate_hmac(&self->hmac, self->out, length, tag);
    memcpy(self->out + length, tag, TAG_BYTES);
    length += TAG_BYTES;
  }
  self->last_sent_ms = sixgate_port_now_ms();
  self->transmit(self->context, self->out, length);
}

static bool within_allowance(uint64_t *busy_until_ms) {
  uint64_t now_ms = sixgate_port_now_ms();
  uint64_t next_ms = (*busy_until_ms > now_ms ? *busy_until_ms : now_ms) + HANDSHAKE_SPACING_MS;
  if (next_ms > now_ms + HANDSHAKE_BURST * HANDSHAKE_SPACING_MS) return false;
  *busy_until_ms = next_ms;
  return true;
}

static void challenge(sixgate_frame_t *self, uint64_t session) {
  uint8_t body[2 * ID_BYTES];
  write_be64(body, session);
  write_be64(body + ID_BYTES, self->nonce);
  if (within_allowance(&self->challenges_busy_until_ms)) transmit(self, KIND_CHALLENGE, body, sizeof body);
}

/* Answers the nonce in a challenge or an answer, if it holds one for us. With `asks_back`, ours goes with it. */
static void answer(sixgate_frame_t *self, const frame_t *frame, bool asks_back) {
  uint64_t target = read_be64(frame->body);
  bool is_challenge = frame->kind == KIND_CHALLENGE;
  if (target != self->session && !(is_challenge && target == EVERYONE)) return;
  size_t nonce_at = (is_challenge ? 1 : 2) * ID_BYTES;
  if (frame->body_bytes <= nonce_at || !within_allowance(&self->answers_busy_until_ms)) return;
  uint8_t body[3 * ID_BYTES];
  write_be64(body, frame->session);
  memcpy(body + ID_BYTES, frame->body + nonce_at, ID_BYTES);
  write_be64(body + 2 * ID_BYTES, self->nonce);
  transmit(self, KIND_ANSWER, body, (asks_back ? 3 : 2) * ID_BYTES);
}

/* ---- Neighbours ---- */

static sixgate_frame_neighbour_t *find_neighbour(sixgate_frame_t *self, uint64_t session) {
  for (size_t i = 0; i < self->neighbour_count; i++) {
    if (self->neighbours[i].session == session) return &self->neighbours[i];
  }
  return NULL;
}

/* Takes `gone` out of the table and puts `newest` at its end. */
static void move_up(sixgate_frame_t *self, sixgate_frame_neighbour_t *gone, sixgate_frame_neighbour_t newest) {
  sixgate_frame_neighbour_t *last = &self->neighbours[self->neighbour_count - 1];
  memmove(gone, gone + 1, (size_t)(last - gone) * sizeof *gone);
  *last = newest;
  last->heard_ms = sixgate_port_now_ms();
}

/* If each stranger in a crowd pushed out the neighbour that is next to speak, no frame would ever be taken. */
static bool has_room(const sixgate_frame_t *self) {
  uint64_t now_ms = sixgate_port_now_ms();
  return self->neighbour_count < SIXGATE_FRAME_NEIGHBOURS || now_ms - self->neighbours[0].heard_ms >= TURN_MS ||
         now_ms - self->nonce_drawn_ms >= TURN_MS;
}

static void admit(sixgate_frame_t *self, const frame_t *frame) {
  sixgate_frame_neighbour_t neighbour = {.session = frame->session, .highest = frame->counter, .seen = UINT32_MAX};
  if (self->neighbour_count < SIXGATE_FRAME_NEIGHBOURS) {
    move_up(self, &self->neighbours[self->neighbour_count++], neighbour);
    return;
  }
  /*
   * The forgotten neighbour's old answer, played back, would make its later frames new again. The nonce can stay when
   * we took none of its frames since drawing it, and then the answers of others that are under way stay good.
   */
  if (self->neighbours[0].heard_ms >= self->nonce_drawn_ms) draw_nonce(self);
  move_up(self, self->neighbours, neighbour);
}

static bool mark_seen(sixgate_frame_neighbour_t *neighbour, uint32_t counter) {
  if (counter > neighbour->highest) {
    uint32_t ahead = counter - neighbour->highest;
    neighbour->seen = (ahead < WINDOW ? neighbour->seen << ahead : 0) | 1;
    neighbour->highest = counter;
    return true;
  }
  uint32_t behind = neighbour->highest - counter;
  if (behind >= WINDOW || (neighbour->seen >> behind & 1)) return false;
  neighbour->seen |= UINT32_C(1) << behind;
  return true;
}

/* ---- Receiving ---- */

static bool body_fits(uint8_t kind, size_t length) {
  switch (kind) {
    case KIND_OPEN:
    case KIND_DATA:
      return length <= SIXGATE_FRAME_MAX_PACKET_BYTES;
    case KIND_CHALLENGE:
      return length == 2 * ID_BYTES;
    case KIND_ANSWER:
      return length == 2 * ID_BYTES || length == 3 * ID_BYTES;
    default:
      return false;
  }
}

/* Takes the same time wherever the tag differs. */
static bool tag_matches(const sixgate_frame_t *self, const uint8_t *bytes, size_t signed_bytes) {
  uint8_t tag[SIXGATE_SHA256_BYTES];
  sixgate_hmac(&self->hmac, bytes, signed_bytes, tag);
  uint8_t difference = 0;
  for (size_t i = 0; i < TAG_BYTES; i++) difference |= tag[i] ^ bytes[signed_bytes + i];
  return difference == 0;
}

static bool decode(sixgate_frame_t *self, const uint8_t *bytes, size_t length, frame_t *frame) {
  if (length < sizeof(header_t)) return drop(self, SIXGATE_FRAME_MALFORMED);
  const header_t *header = (const header_t *)bytes;
  if (header->version != FORMAT_VERSION) return drop(self, SIXGATE_FRAME_VERSION);
  bool open = header->kind == KIND_OPEN;
  size_t overhead = sizeof *header + (open ? 0 : TAG_BYTES);
  if (length < overhead || !body_fits(header->kind, length - overhead)) return drop(self, SIXGATE_FRAME_MALFORMED);
  if (self->keyed && open) return drop(self, SIXGATE_FRAME_UNAUTHENTICATED);
  if (!self->keyed && !open) return drop(self, SIXGATE_FRAME_UNEXPECTED_KEY);
  if (self->keyed && !tag_matches(self, bytes, length - TAG_BYTES)) return drop(self, SIXGATE_FRAME_FORGED);
  *frame = (frame_t){
      .kind = header->kind,
      .session = read_be64(header->session),
      .counter = read_be32(header->counter),
      .body = bytes + sizeof *header,
      .body_bytes = length - overhead,
  };
  return true;
}

static bool from_stranger(sixgate_frame_t *self, const frame_t *frame) {
  bool answers_us = frame->kind == KIND_ANSWER && read_be64(frame->body) == self->session;
  bool is_welcome = has_room(self);
  if (frame->kind == KIND_DATA || (answers_us && !(is_welcome && read_be64(frame->body + ID_BYTES) == self->nonce))) {
    if (is_welcome) challenge(self, frame->session);
    return drop(self, SIXGATE_FRAME_UNVERIFIED);
  }
  if (answers_us) admit(self, frame);
  answer(self, frame, is_welcome && !answers_us);
  return answers_us;
}

static bool is_fresh(sixgate_frame_t *self, const frame_t *frame) {
  sixgate_frame_neighbour_t *neighbour = find_neighbour(self, frame->session);
  if (!neighbour) return from_stranger(self, frame);
  if (!mark_seen(neighbour, frame->counter)) return drop(self, SIXGATE_FRAME_REPLAYED);
  move_up(self, neighbour, *neighbour);
  if (frame->kind != KIND_DATA) answer(self, frame, false);
  return true;
}

void sixgate_frame_init(sixgate_frame_t *self, const uint8_t *key, sixgate_frame_transmit_t send, void *context) {
  memset(self, 0, sizeof *self);
  self->position.anchor_age_s = SIXGATE_FRAME_NO_ANCHOR;
  self->transmit = send;
  self->context = context;
  self->keyed = key != NULL;
  if (key) sixgate_hmac_init(&self->hmac, key, SIXGATE_MESH_KEY_BYTES);
  self->session = draw_id();
  draw_nonce(self);
}

void sixgate_frame_greet(sixgate_frame_t *self) {
  if (self->keyed) challenge(self, EVERYONE);
}

void sixgate_frame_send(sixgate_frame_t *self, const uint8_t *packet, size_t length) {
  if (length > SIXGATE_FRAME_MAX_PACKET_BYTES) drop(self, SIXGATE_FRAME_OVERSIZED);
  else transmit(self, self->keyed ? KIND_DATA : KIND_OPEN, packet, length);
}

bool sixgate_frame_receive(sixgate_frame_t *self, const uint8_t *bytes, size_t length, sixgate_frame_input_t *input) {
  frame_t frame;
  if (!decode(self, bytes, length, &frame)) return false;
  if (frame.session == self->session) return drop(self, SIXGATE_FRAME_OWN);
  if (self->keyed && !is_fresh(self, &frame)) return false;
  bool carries_packet = frame.kind == KIND_OPEN || frame.kind == KIND_DATA;
  *input = (sixgate_frame_input_t){
      .packet = frame.body,
      .length = carries_packet ? frame.body_bytes : 0,
      .position = ((const header_t *)bytes)->position,
  };
  return true;
}
