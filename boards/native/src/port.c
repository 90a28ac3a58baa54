#include "port.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#include "sixgate_log.h"

#define UNIX_TIME_OF_2000 946684800

static const char *state_path;

void port_keep_state_in(const char *path) { state_path = path; }

uint64_t sixgate_port_now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_BOOTTIME, &now);
  return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

uint32_t sixgate_port_date_s(void) {
  time_t now = time(NULL);
  return now > UNIX_TIME_OF_2000 ? (uint32_t)(now - UNIX_TIME_OF_2000) : 0;
}

uint32_t sixgate_port_random(void) {
  uint32_t bits;
  if (getentropy(&bits, sizeof bits) == 0) return bits;
  sixgate_log(SIXGATE_LOG_ERROR, "the kernel gives no random numbers: %s", strerror(errno));
  abort();
}

size_t sixgate_port_load(uint8_t *record, size_t capacity) {
  FILE *file = state_path != NULL ? fopen(state_path, "rb") : NULL;
  if (file == NULL) return 0;
  size_t length = fread(record, 1, capacity, file);
  bool is_whole = fgetc(file) == EOF;
  fclose(file);
  return is_whole ? length : 0;
}

bool sixgate_port_save(const uint8_t *record, size_t length) {
  if (state_path == NULL) return true;
  char draft[PATH_MAX];
  if (snprintf(draft, sizeof draft, "%s.XXXXXX", state_path) >= (int)sizeof draft) return false;
  int file = mkstemp(draft);
  if (file < 0) return false;
  bool is_saved = write(file, record, length) == (ssize_t)length && fsync(file) == 0 && rename(draft, state_path) == 0;
  close(file);
  if (!is_saved) unlink(draft);
  return is_saved;
}

void sixgate_port_log(sixgate_log_level_t level, const char *line) {
  static const char *const LEVELS[] = {"error", "warning", "info"};
  fprintf(stderr, "%s: %s\n", LEVELS[level], line);
}
