/* Gives the C framing a script, in lines of "TIME COMMAND HEX", and prints what it does. */
#include <inttypes.h>

#include "frame_bytes.h"
#include "harness.h"
#include "sixgate_frame.h"

static const char *const REASONS[SIXGATE_FRAME_DROP_REASONS] = {
    "malformed", "version", "unauthenticated", "unexpected-key", "forged", "own", "unverified", "replayed", "oversized",
};

static sixgate_frame_t framing;
static sixgate_hmac_t hmac;

static void transmit(void *context, const uint8_t *frame, size_t length) {
  (void)context;
  harness_print_hex("transmit", frame, length);
}

static void obey(const char *command, blob_t data) {
  sixgate_frame_input_t input;
  uint8_t digest[SIXGATE_SHA256_BYTES];
  if (!strcmp(command, "random")) harness_queue_random(read_be32(data.bytes));
  else if (!strcmp(command, "start")) sixgate_frame_init(&framing, data.length ? data.bytes : NULL, transmit, NULL);
  else if (!strcmp(command, "counter")) framing.counter = read_be32(data.bytes);
  else if (!strcmp(command, "greet")) sixgate_frame_greet(&framing);
  else if (!strcmp(command, "send")) sixgate_frame_send(&framing, data.bytes, data.length);
  else if (!strcmp(command, "key")) sixgate_hmac_init(&hmac, data.bytes, data.length);
  else if (!strcmp(command, "hmac")) {
    sixgate_hmac(&hmac, data.bytes, data.length, digest);
    harness_print_hex("hmac", digest, sizeof digest);
  } else if (sixgate_frame_receive(&framing, data.bytes, data.length, &input) && input.length > 0) {
    harness_print_hex("packet", input.packet, input.length);
  }
}

int main(void) {
  static char line[4096];
  char command[16];
  int consumed;
  while (fgets(line, sizeof line, stdin)) {
    CHECK(sscanf(line, "%" SCNu64 " %15s %n", &harness_now_ms, command, &consumed) == 2);
    blob_t data = harness_from_hex(line + consumed);
    obey(command, data);
    free(data.bytes);
    for (size_t reason = 0; reason < SIXGATE_FRAME_DROP_REASONS; reason++) {
      for (; framing.drops[reason] > 0; framing.drops[reason]--) printf("drop %s\n", REASONS[reason]);
    }
  }
}
