/* Meshes in virtual time: a line of nodes, each in range of the next, with the gateway first. */
#include "harness.h"
#include "sixgate_channel.h"

#define MOST_NODES 9
#define LAST_CHANNEL 13
#define AIR_PLACES 256
#define TICK_MS 5
#define MINUTE_MS 60000

typedef struct {
  sixgate_channel_t search;
  bool is_on;
  uint8_t channel;
  uint64_t poll_at_ms;
  unsigned finds, frames, packets;
} node_t;

typedef struct {
  int from;
  uint8_t channel;
  blob_t frame;
} transmission_t;

static const uint8_t KEY[SIXGATE_MESH_KEY_BYTES] = {1}, OTHER_KEY[SIXGATE_MESH_KEY_BYTES] = {2};
static node_t nodes[MOST_NODES];
static transmission_t air[AIR_PLACES];
static size_t air_written, air_read;
static unsigned loss_percent;
static int leak_channels;
static blob_t last_of_gateway;

static void transmit(void *context, const uint8_t *frame, size_t length) {
  node_t *node = context;
  CHECK(air_written - air_read < AIR_PLACES);
  air[air_written++ % AIR_PLACES] = (transmission_t){(int)(node - nodes), node->channel, harness_copy(frame, length)};
  node->frames++;
  if (node != nodes) return;
  free(last_of_gateway.bytes);
  last_of_gateway = harness_copy(frame, length);
}

static void tune(void *context, uint8_t channel) {
  CHECK(channel >= 1 && channel <= LAST_CHANNEL);
  ((node_t *)context)->channel = channel;
}

static void found(void *context, uint8_t channel) {
  node_t *node = context;
  CHECK(channel == node->channel);
  node->finds++;
}

static void switch_on(int index, const uint8_t *key) {
  nodes[index] = (node_t){.is_on = true, .channel = 1};
  sixgate_channel_init(&nodes[index].search, key,
                       &(sixgate_channel_radio_t){transmit, tune, found, &nodes[index], LAST_CHANNEL});
}

static void move_gateway(uint8_t channel) {
  nodes[0].channel = channel;
  nodes[0].poll_at_ms = 0;
  sixgate_channel_anchor(&nodes[0].search, channel);
}

static void build(int count, uint8_t channel) {
  for (int i = 0; i < count; i++) switch_on(i, KEY);
  move_gateway(channel);
}

static void hear(int index, uint8_t channel, blob_t frame) {
  if (index < 0 || index >= MOST_NODES) return;
  node_t *node = &nodes[index];
  if (!node->is_on || abs(node->channel - channel) > leak_channels || sixgate_port_random() % 100 < loss_percent)
    return;
  sixgate_frame_input_t input;
  node->packets += sixgate_channel_receive(&node->search, frame.bytes, frame.length, &input);
  node->poll_at_ms = 0;
}

/* A node is polled only when it has asked to be, or has heard something. */
static void pass(uint64_t duration_ms) {
  for (uint64_t end_ms = harness_now_ms + duration_ms; harness_now_ms < end_ms; harness_now_ms += TICK_MS) {
    for (size_t sent_before = air_written; air_read < sent_before; air_read++) {
      transmission_t sent = air[air_read % AIR_PLACES];
      hear(sent.from - 1, sent.channel, sent.frame);
      hear(sent.from + 1, sent.channel, sent.frame);
      free(sent.frame.bytes);
    }
    for (node_t *node = nodes; node < nodes + MOST_NODES; node++) {
      if (!node->is_on || harness_now_ms < node->poll_at_ms) continue;
      uint32_t wait_ms = sixgate_channel_poll(&node->search);
      CHECK(wait_ms > 0);
      node->poll_at_ms = harness_now_ms + wait_ms;
    }
  }
}

static bool all_follow(uint8_t channel) {
  for (node_t *node = nodes + 1; node < nodes + MOST_NODES; node++) {
    if (node->is_on && (node->channel != channel || node->search.state != SIXGATE_CHANNEL_FOLLOWING)) return false;
  }
  return true;
}

static uint64_t ms_until_all_follow(uint8_t channel) {
  uint64_t start_ms = harness_now_ms;
  while (!all_follow(channel) && harness_now_ms - start_ms < 60 * MINUTE_MS) pass(100);
  printf("%lu\n", (unsigned long)(harness_now_ms - start_ms));
  return harness_now_ms - start_ms;
}

static void finds_every_channel(void) {
  for (uint8_t channel = 1; channel <= LAST_CHANNEL; channel++) {
    build(2, channel);
    CHECK(ms_until_all_follow(channel) <= 2000);
    CHECK(nodes[1].finds == 1);
  }
}

static void follows_over_eight_hops(void) {
  build(MOST_NODES, 6);
  CHECK(ms_until_all_follow(6) < 5 * MINUTE_MS);
  pass(10 * MINUTE_MS);
  move_gateway(11);
  CHECK(ms_until_all_follow(11) < 3 * MINUTE_MS);
}

static void follows_under_loss(void) {
  loss_percent = 30;
  build(5, 3);
  CHECK(ms_until_all_follow(3) < 15 * MINUTE_MS);
  move_gateway(9);
  CHECK(ms_until_all_follow(9) < 15 * MINUTE_MS);
}

static void stays_put_and_quiet(void) {
  build(MOST_NODES, 6);
  ms_until_all_follow(6);
  for (node_t *node = nodes; node < nodes + MOST_NODES; node++) node->finds = node->frames = 0;
  pass(60 * MINUTE_MS);
  for (node_t *node = nodes; node < nodes + MOST_NODES; node++) CHECK(node->finds == 0 && node->frames <= 3600 / 5 + 2);
}

static void ignores_leakage(void) {
  leak_channels = 2;
  build(2, 6);
  CHECK(ms_until_all_follow(6) <= 2000);
}

static void ignores_another_mesh(void) {
  build(1, 6);
  switch_on(1, OTHER_KEY);
  pass(5 * MINUTE_MS);
  CHECK(nodes[1].finds == 0 &&
        nodes[1].search.frame.drops[SIXGATE_FRAME_FORGED] + nodes[0].search.frame.drops[SIXGATE_FRAME_FORGED] > 0);
}

static void ignores_a_recorded_beacon(void) {
  build(2, 6);
  pass(MINUTE_MS);
  blob_t beacon = harness_copy(last_of_gateway.bytes, last_of_gateway.length);
  move_gateway(11);
  for (int second = 0; second < 45; second++) {
    hear(1, 6, beacon);
    pass(1000);
  }
  free(beacon.bytes);
  CHECK(all_follow(11));
}

static void works_without_a_gateway(void) {
  build(3, 6);
  ms_until_all_follow(6);
  nodes[0].is_on = false;
  pass(10 * MINUTE_MS);
  CHECK(nodes[1].search.state != SIXGATE_CHANNEL_FOLLOWING && nodes[2].search.state != SIXGATE_CHANNEL_FOLLOWING);
  for (int sent = 0; sent < 1000; sent++) {
    sixgate_channel_send(&nodes[1].search, (const uint8_t *)"x", 1);
    pass(1000);
  }
  printf("%u\n", nodes[2].packets);
  CHECK(nodes[2].packets > 850);
  switch_on(0, KEY);
  move_gateway(4);
  CHECK(ms_until_all_follow(4) < 130000);
}

int main(int count, char **words) {
  static const harness_case_t CASES[] = {
      {"finds the gateway on any channel in one sweep", finds_every_channel},
      {"follows a change of channel over eight hops", follows_over_eight_hops},
      {"follows a change of channel with 30% loss", follows_under_loss},
      {"stays put for an hour, at one beacon in five seconds", stays_put_and_quiet},
      {"is not misled by a signal that leaks from a nearby channel", ignores_leakage},
      {"passes over a mesh with another key", ignores_another_mesh},
      {"is not held on the old channel by a recorded beacon", ignores_a_recorded_beacon},
      {"keeps a mesh together while its gateway is away, and finds it again", works_without_a_gateway},
      {0},
  };
  CHECK(count == 2);
  harness_run(CASES, words[1]);
}
