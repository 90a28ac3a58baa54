/* The native board: boards/common on Linux, with real WAMR and real lwIP. docs/porting.md describes its flags. */
#include <getopt.h>
#include <signal.h>

#include "console.h"
#include "exit.h"
#include "file.h"
#include "flash.h"
#include "generated/sixgate_boundary.h"
#include "lwip/tcpip.h"
#include "parse.h"
#include "port.h"
#include "radio.h"
#include "tap.h"

#define LARGEST_POOL_BYTES (256 * 1024)
#define DEFAULT_PORT 5000
#define USAGE \
  "usage: sixgate-native (--module F --config F | --flash F) [--tap NAME,MAC]... [--radio PORT,PEER...] " \
  "[--state F] [--pool BYTES] [--port N] [--release]"

typedef struct {
  const char *module;
  const char *config;
  const char *flash;
  uint32_t pool_bytes;
  uint16_t port;
  bool releases;
  uint32_t link_count;
  struct {
    void (*open)(uint32_t link, char *setting);
    char *setting;
  } links[SIXGATE_MAX_LINKS];
} flags_t;

static const struct option OPTIONS[] = {
    {"module", required_argument, NULL, 'm'}, {"config", required_argument, NULL, 'c'},
    {"flash", required_argument, NULL, 'f'},  {"tap", required_argument, NULL, 't'},
    {"radio", required_argument, NULL, 'r'},  {"state", required_argument, NULL, 's'},
    {"pool", required_argument, NULL, 'b'},   {"port", required_argument, NULL, 'p'},
    {"release", no_argument, NULL, 'l'},      {0},
};

static _Alignas(max_align_t) uint8_t pool[LARGEST_POOL_BYTES];
static sigset_t stop_signals;
static bool is_stopping;

static flags_t parse_flags(int count, char **words) {
  flags_t flags = {.pool_bytes = sizeof pool, .port = DEFAULT_PORT};
  opterr = 0;
  for (int flag; (flag = getopt_long(count, words, "", OPTIONS, NULL)) != -1;) {
    if (flag == 'm') flags.module = optarg;
    else if (flag == 'c') flags.config = optarg;
    else if (flag == 'f') flags.flash = optarg;
    else if (flag == 's') port_keep_state_in(optarg);
    else if (flag == 'b') flags.pool_bytes = parse_number("--pool", optarg, 0, sizeof pool);
    else if (flag == 'p') flags.port = (uint16_t)parse_number("--port", optarg, 1, UINT16_MAX);
    else if (flag == 'l') flags.releases = true;
    else if (flag != 't' && flag != 'r') exit_with(EXIT_USAGE, USAGE);
    else if (flags.link_count == SIXGATE_MAX_LINKS)
      exit_with(EXIT_USAGE, "a board has at most %u links", SIXGATE_MAX_LINKS);
    else {
      flags.links[flags.link_count].open = flag == 't' ? tap_open : radio_open;
      flags.links[flags.link_count++].setting = optarg;
    }
  }
  bool has_one_image = flags.flash != NULL ? !flags.module && !flags.config : flags.module && flags.config;
  if (optind < count || !has_one_image) exit_with(EXIT_USAGE, USAGE);
  return flags;
}

static void signal_ready(void *ready) { sys_sem_signal(ready); }

static void start_lwip(void) {
  static sys_sem_t ready;
  if (sys_sem_new(&ready, 0) != ERR_OK) exit_with(EXIT_FAILURE, "cannot start lwIP");
  /* Debian's lwIP draws its ports and delays from rand(). */
  srand(sixgate_port_random());
  tcpip_init(signal_ready, &ready);
  sys_sem_wait(&ready);
}

static void stop_stepping(uint32_t argument, const uint8_t *data, size_t length) {
  (void)argument, (void)data, (void)length;
  is_stopping = true;
}

static void await_signal(void *unused) {
  (void)unused;
  int signal;
  sigwait(&stop_signals, &signal);
  while (!sixgate_node_post(stop_stepping, 0, NULL, 0)) sys_msleep(1);
}

/* A TAP device and the UDP radio pass frames for any MAC. */
static bool take_any_mac(uint32_t link, const uint8_t mac[SIXGATE_MAC_BYTES]) {
  (void)link, (void)mac;
  return true;
}

static void announce(const uint8_t *mesh_key) {
  radio_start(mesh_key);
  sixgate_log(SIXGATE_LOG_INFO, "running");
}

static int run_files(const flags_t *flags) {
  file_t module = file_map(flags->module);
  file_t config = file_map(flags->config);
  sixgate_image_t image = {module.bytes, module.length, config.bytes, config.length};
  if (sixgate_node_start(&image) != SIXGATE_OK) return EXIT_FAILURE;
  announce(NULL);
  while (!is_stopping) sixgate_node_step(UINT32_MAX);
  return EXIT_SUCCESS;
}

static int run_flash(const flags_t *flags) {
  const sixgate_flash_t *flash = flash_open(flags->flash);
  sixgate_slot_t slot;
  while (sixgate_slot_start(flash, sixgate_node_start, &slot)) {
    announce(slot.settings->mesh_key);
    while (sixgate_node_step(UINT32_MAX) != SIXGATE_TRAPPED || !sixgate_slot_demote(flash, &slot)) {
      if (is_stopping) return EXIT_SUCCESS;
    }
  }
  return EXIT_FAILURE;
}

int main(int count, char **words) {
  flags_t flags = parse_flags(count, words);
  /* Before any thread starts, so that each inherits the mask. */
  sigemptyset(&stop_signals);
  sigaddset(&stop_signals, SIGTERM);
  sigaddset(&stop_signals, SIGINT);
  sigprocmask(SIG_BLOCK, &stop_signals, NULL);

  start_lwip();
  sixgate_node_options_t options = {.pool = pool, .pool_bytes = flags.pool_bytes, .set_mac = take_any_mac};
  if (sixgate_node_init(&options) != SIXGATE_OK) return EXIT_FAILURE;
  for (uint32_t link = 0; link < flags.link_count; link++) flags.links[link].open(link, flags.links[link].setting);
  console_open(flags.port);
  sys_thread_new("signals", await_signal, NULL, DEFAULT_THREAD_STACKSIZE, DEFAULT_THREAD_PRIO);

  int status = flags.flash != NULL ? run_flash(&flags) : run_files(&flags);
  sixgate_node_stop(flags.releases);
  return status;
}
