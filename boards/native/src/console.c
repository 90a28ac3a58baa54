#include "console.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "exit.h"
#include "lwip/sockets.h"
#include "lwip/sys.h"
#include "sixgate_node.h"

#define LONGEST_TEXT 4096
#define SCOPE_MASK 0x0f
#define SCOPE_REALM_LOCAL 3

static int udp;

static void print_datagrams(void *unused) {
  (void)unused;
  for (;;) {
    char text[LONGEST_TEXT];
    char address[INET6_ADDRSTRLEN];
    struct sockaddr_in6 source;
    socklen_t size = sizeof source;
    ssize_t length = lwip_recvfrom(udp, text, sizeof text, 0, (struct sockaddr *)&source, &size);
    if (length < 0 || inet_ntop(AF_INET6, &source.sin6_addr, address, sizeof address) == NULL) continue;
    for (ssize_t i = 0; i < length; i++) text[i] = isprint((unsigned char)text[i]) ? text[i] : '?';
    printf("received %s %.*s\n", address, (int)length, text);
  }
}

static bool parse_address(const char *text, struct in6_addr *address) {
  errno = EINVAL;
  return text != NULL && inet_pton(AF_INET6, text, address) == 1;
}

static bool join(const char *group) {
  struct ipv6_mreq request = {.ipv6mr_interface = sixgate_node_multicast_index()};
  return parse_address(group, &request.ipv6mr_multiaddr) &&
         lwip_setsockopt(udp, IPPROTO_IPV6, IPV6_JOIN_GROUP, &request, sizeof request) == 0;
}

static bool send_text(char *words) {
  struct sockaddr_in6 destination = {.sin6_family = AF_INET6};
  if (!parse_address(strsep(&words, " "), &destination.sin6_addr)) return false;
  const char *port = strsep(&words, " ");
  if (words == NULL) return false;
  destination.sin6_port = htons((uint16_t)atoi(port));
  /* A realm-local group finds the mesh by itself, and an empty name binds nothing. */
  struct ifreq device = {0};
  bool is_realm_local = (destination.sin6_addr.s6_addr[1] & SCOPE_MASK) == SCOPE_REALM_LOCAL;
  if (IN6_IS_ADDR_MULTICAST(&destination.sin6_addr) && !is_realm_local) {
    strcpy(device.ifr_name, sixgate_node_multicast_name());
  }
  int sender = lwip_socket(AF_INET6, SOCK_DGRAM, 0);
  bool is_sent = lwip_setsockopt(sender, SOL_SOCKET, SO_BINDTODEVICE, &device, sizeof device) == 0 &&
                 lwip_sendto(sender, words, strlen(words), 0, (struct sockaddr *)&destination, sizeof destination) >= 0;
  int cause = errno;
  lwip_close(sender);
  errno = cause;
  return is_sent;
}

static void print_stats(uint32_t argument, const uint8_t *data, size_t length) {
  (void)argument, (void)data, (void)length;
  sixgate_stats_t stats;
  sixgate_node_stats(&stats);
  printf("stats {\"poolPeakBytes\":%u,\"linearMemoryBytes\":%u,\"traps\":%u,\"queueOverflows\":%u,\"drops\":%u}\n",
         stats.pool_peak_bytes, stats.linear_memory_bytes, stats.traps, stats.queue_overflows, stats.drops);
}

static bool obey(const char *command, char *words) {
  if (strcmp(command, "join") == 0) return join(words);
  if (strcmp(command, "send") == 0) return send_text(words);
  bool is_stats = strcmp(command, "stats") == 0;
  errno = is_stats ? EBUSY : EINVAL;
  return is_stats && sixgate_node_post(print_stats, 0, NULL, 0);
}

static void read_commands(void *unused) {
  (void)unused;
  char line[LONGEST_TEXT];
  while (fgets(line, sizeof line, stdin) != NULL) {
    line[strcspn(line, "\r\n")] = '\0';
    char *words = line;
    const char *command = strsep(&words, " ");
    if (obey(command, words)) printf("done %s\n", command);
    else printf("failed %s: %s\n", command, strerror(errno));
  }
}

void console_open(uint16_t port) {
  struct sockaddr_in6 own = {.sin6_family = AF_INET6, .sin6_port = htons(port)};
  udp = lwip_socket(AF_INET6, SOCK_DGRAM, 0);
  if (udp < 0 || lwip_bind(udp, (struct sockaddr *)&own, sizeof own) != 0) {
    exit_with(EXIT_FAILURE, "lwIP gives no socket on port %u: %s", port, strerror(errno));
  }
  setvbuf(stdout, NULL, _IOLBF, 0);
  sys_thread_new("datagrams", print_datagrams, NULL, DEFAULT_THREAD_STACKSIZE, DEFAULT_THREAD_PRIO);
  sys_thread_new("commands", read_commands, NULL, DEFAULT_THREAD_STACKSIZE, DEFAULT_THREAD_PRIO);
}
