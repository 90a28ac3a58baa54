#include "tap.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/if.h>
#include <linux/if_tun.h>
#include <poll.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "exit.h"
#include "generated/sixgate_boundary.h"
#include "lwip/etharp.h"
#include "lwip/ethip6.h"
#include "lwip/tcpip.h"
#include "parse.h"

#define MTU 1500
#define FRAME_BYTES (SIZEOF_ETH_HDR + MTU)
#define CARRIER_POLL_MS 100

typedef struct {
  struct netif netif;
  struct ifreq device;
  uint8_t mac[SIXGATE_MAC_BYTES];
  uint32_t link;
  int file;
  int control;
  bool has_carrier;
} tap_t;

static tap_t taps[SIXGATE_MAX_LINKS];

static err_t transmit(struct netif *netif, struct pbuf *frame) {
  const tap_t *tap = netif->state;
  uint8_t bytes[FRAME_BYTES];
  if (frame->tot_len > sizeof bytes) return ERR_BUF;
  return write(tap->file, bytes, pbuf_copy_partial(frame, bytes, frame->tot_len, 0)) < 0 ? ERR_IF : ERR_OK;
}

static void receive(tap_t *tap) {
  uint8_t bytes[FRAME_BYTES];
  ssize_t length = read(tap->file, bytes, sizeof bytes);
  if (length < 0 && errno == EBADFD) exit_with(EXIT_FAILURE, "the TAP device %s was deleted", tap->device.ifr_name);
  struct pbuf *frame = length > 0 ? pbuf_alloc(PBUF_RAW, (uint16_t)length, PBUF_RAM) : NULL;
  if (frame == NULL) return;
  pbuf_take(frame, bytes, (uint16_t)length);
  if (tap->netif.input(frame, &tap->netif) != ERR_OK) pbuf_free(frame);
}

static void follow_carrier(tap_t *tap) {
  struct ifreq request = tap->device;
  bool has_carrier = ioctl(tap->control, SIOCGIFFLAGS, &request) == 0 && (request.ifr_flags & IFF_UP) != 0;
  if (has_carrier == tap->has_carrier) return;
  tap->has_carrier = has_carrier;
  LOCK_TCPIP_CORE();
  (has_carrier ? netif_set_link_up : netif_set_link_down)(&tap->netif);
  UNLOCK_TCPIP_CORE();
  if (has_carrier) sixgate_node_link_up(tap->link, &tap->netif);
  else sixgate_node_link_down(tap->link);
}

static void drive(void *argument) {
  tap_t *tap = argument;
  for (;;) {
    follow_carrier(tap);
    if (poll(&(struct pollfd){.fd = tap->file, .events = POLLIN}, 1, CARRIER_POLL_MS) > 0) receive(tap);
  }
}

static err_t initialise(struct netif *netif) {
  const tap_t *tap = netif->state;
  memcpy(netif->name, "tp", sizeof netif->name);
  memcpy(netif->hwaddr, tap->mac, sizeof tap->mac);
  netif->hwaddr_len = sizeof tap->mac;
  netif->mtu = MTU;
  netif->flags = NETIF_FLAG_BROADCAST | NETIF_FLAG_ETHARP | NETIF_FLAG_ETHERNET | NETIF_FLAG_MLD6;
  netif->output = etharp_output;
  netif->output_ip6 = ethip6_output;
  netif->linkoutput = transmit;
  return ERR_OK;
}

void tap_open(uint32_t link, char *setting) {
  tap_t *tap = &taps[link];
  const char *name = strsep(&setting, ",");
  if (strlen(name) >= IFNAMSIZ)
    exit_with(EXIT_USAGE, "--tap %s: a device's name has at most %d bytes", name, IFNAMSIZ - 1);
  parse_mac("--tap", setting, tap->mac);
  strcpy(tap->device.ifr_name, name);
  tap->device.ifr_flags = IFF_TAP | IFF_NO_PI;
  tap->link = link;
  tap->control = socket(AF_UNIX, SOCK_DGRAM, 0);
  tap->file = open("/dev/net/tun", O_RDWR);
  if (tap->file < 0 || ioctl(tap->file, TUNSETIFF, &tap->device) != 0) {
    exit_with(EXIT_FAILURE, "cannot open the TAP device %s: %s; it needs a free name and CAP_NET_ADMIN", name,
              strerror(errno));
  }
  LOCK_TCPIP_CORE();
  netif_add_noaddr(&tap->netif, tap, initialise, tcpip_input);
  netif_set_up(&tap->netif);
  UNLOCK_TCPIP_CORE();
  sys_thread_new(name, drive, tap, DEFAULT_THREAD_STACKSIZE, DEFAULT_THREAD_PRIO);
}
