/* Multicast through the mesh with an ordinary socket. Only the interface index comes from sixgate. */
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "esp_log.h"
#include "esp_timer.h"
#include "example.h"
#include "lwip/sockets.h"
#include "sixgate_esp32.h"

#define GROUP "ff03::fc"
#define PORT 4242
#define INTERVAL_US 10000000
#define LINE_BYTES 100

static const char TAG[] = "chat";

static bool join(int socket_fd, const struct sockaddr_in6 *group) {
  struct sockaddr_in6 any = {.sin6_family = AF_INET6, .sin6_port = group->sin6_port};
  struct ipv6_mreq membership = {.ipv6mr_multiaddr = group->sin6_addr, .ipv6mr_interface = group->sin6_scope_id};
  uint8_t interface = (uint8_t)group->sin6_scope_id;
  struct timeval patience = {.tv_sec = 1};
  return bind(socket_fd, (struct sockaddr *)&any, sizeof any) == 0 &&
         setsockopt(socket_fd, IPPROTO_IPV6, IPV6_JOIN_GROUP, &membership, sizeof membership) == 0 &&
         setsockopt(socket_fd, IPPROTO_IPV6, IPV6_MULTICAST_IF, &interface, sizeof interface) == 0 &&
         setsockopt(socket_fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0;
}

static void say(int socket_fd, const struct sockaddr_in6 *group, unsigned number) {
  char line[LINE_BYTES];
  int length = snprintf(line, sizeof line, "hello %u", number);
  if (sendto(socket_fd, line, (size_t)length, 0, (const struct sockaddr *)group, sizeof *group) < 0) {
    ESP_LOGW(TAG, "cannot send yet: %s", strerror(errno));
  }
}

static void hear(int socket_fd) {
  char line[LINE_BYTES], address[INET6_ADDRSTRLEN];
  struct sockaddr_in6 sender;
  socklen_t sender_bytes = sizeof sender;
  ssize_t length = recvfrom(socket_fd, line, sizeof line, 0, (struct sockaddr *)&sender, &sender_bytes);
  if (length < 0) return;
  for (ssize_t i = 0; i < length; i++) {
    if (!isprint((unsigned char)line[i])) line[i] = '?';
  }
  inet_ntop(AF_INET6, &sender.sin6_addr, address, sizeof address);
  ESP_LOGI(TAG, "%s says: %.*s", address, (int)length, line);
}

void example_chat(void) {
  struct sockaddr_in6 group = {
      .sin6_family = AF_INET6,
      .sin6_port = htons(PORT),
      .sin6_scope_id = sixgate_node_multicast_index(),
  };
  inet_pton(AF_INET6, GROUP, &group.sin6_addr);
  int socket_fd = socket(AF_INET6, SOCK_DGRAM, 0);
  if (socket_fd < 0 || !join(socket_fd, &group)) {
    ESP_LOGE(TAG, "cannot join " GROUP ": %s", strerror(errno));
    return;
  }
  for (unsigned number = 1;; number++) {
    int64_t until_us = esp_timer_get_time() + INTERVAL_US;
    while (esp_timer_get_time() < until_us) hear(socket_fd);
    say(socket_fd, &group, number);
  }
}
