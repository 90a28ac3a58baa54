#include "radio.h"

#include <errno.h>
#include <netinet/in.h>
#include <pthread.h>
#include <string.h>

#include "exit.h"
#include "parse.h"
#include "sixgate_frame.h"

#define MOST_PEERS 16

static struct {
  bool is_open;
  uint32_t link;
  int socket;
  struct sockaddr_in peers[MOST_PEERS];
  size_t peer_count;
  sixgate_frame_t framing;
} radio;

static struct sockaddr_in parse_port(const char *text) {
  return (struct sockaddr_in){.sin_family = AF_INET,
                              .sin_port = htons((uint16_t)parse_number("--radio", text, 1, UINT16_MAX)),
                              .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
}

static void transmit(void *context, const uint8_t *frame, size_t length) {
  (void)context;
  for (size_t i = 0; i < radio.peer_count; i++) {
    sendto(radio.socket, frame, length, MSG_DONTWAIT, (struct sockaddr *)&radio.peers[i], sizeof radio.peers[i]);
  }
}

static void send_packet(uint32_t link, const uint8_t *packet, size_t length) {
  (void)link;
  sixgate_frame_send(&radio.framing, packet, length);
}

static void take_frame(uint32_t link, const uint8_t *frame, size_t length) {
  sixgate_frame_input_t input;
  if (!sixgate_frame_receive(&radio.framing, frame, length, &input) || input.length == 0) return;
  sixgate_node_radio_input(link, input.packet, input.length);
}

/* Like a radio driver's callback, it only queues. */
static void *listen_for_frames(void *unused) {
  for (;;) {
    uint8_t frame[SIXGATE_FRAME_MAX_BYTES + 1]; /* so that one that is too long still shows it */
    ssize_t length = recv(radio.socket, frame, sizeof frame, 0);
    if (length >= 0) sixgate_node_post(take_frame, radio.link, frame, (size_t)length);
  }
  return unused;
}

void radio_open(uint32_t link, char *setting) {
  if (radio.is_open) exit_with(EXIT_USAGE, "--radio is given twice; a board has one");
  struct sockaddr_in own = parse_port(strsep(&setting, ","));
  while (setting != NULL) {
    if (radio.peer_count == MOST_PEERS) exit_with(EXIT_USAGE, "--radio takes at most %d peers", MOST_PEERS);
    radio.peers[radio.peer_count++] = parse_port(strsep(&setting, ","));
  }
  radio.socket = socket(AF_INET, SOCK_DGRAM, 0);
  if (radio.socket < 0 || bind(radio.socket, (struct sockaddr *)&own, sizeof own) != 0) {
    exit_with(EXIT_FAILURE, "the radio cannot listen on port %u: %s; choose another", ntohs(own.sin_port),
              strerror(errno));
  }
  radio.link = link;
  radio.is_open = true;
  pthread_t thread;
  if (pthread_create(&thread, NULL, listen_for_frames, NULL) != 0) exit_with(EXIT_FAILURE, "cannot start a thread");
}

void radio_start(const uint8_t *key) {
  /* With no MAC of its own, it gets a random one from the module. */
  static const uint8_t NO_MAC[SIXGATE_MAC_BYTES];
  if (!radio.is_open) return;
  sixgate_frame_init(&radio.framing, key, transmit, NULL);
  sixgate_frame_greet(&radio.framing);
  sixgate_node_radio_up(radio.link, NO_MAC, SIXGATE_FRAME_MAX_PACKET_BYTES, send_packet);
}
