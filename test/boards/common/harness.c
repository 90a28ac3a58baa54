#include "harness.h"

#include <stdarg.h>

#include "sixgate_log.h"

#define QUEUE_PLACES 8

uint64_t harness_now_ms;
char harness_log[1024];
static uint32_t queue[QUEUE_PLACES];
static size_t queued, taken;

uint64_t sixgate_port_now_ms(void) { return harness_now_ms; }

void harness_queue_random(uint32_t bits) { queue[queued++ % QUEUE_PLACES] = bits; }

uint32_t sixgate_port_random(void) {
  static uint64_t state = 1;
  if (taken < queued) return queue[taken++ % QUEUE_PLACES];
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (uint32_t)(state >> 32);
}

void sixgate_log(sixgate_log_level_t level, const char *format, ...) {
  (void)level;
  char line[200];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  if (strlen(harness_log) + strlen(line) + 2 > sizeof harness_log) harness_log[0] = '\0';
  strcat(strcat(harness_log, line), "\n");
}

void harness_fail(const char *file, int line, const char *condition) {
  fprintf(stderr, "%s:%d: not true: %s\n%s", file, line, condition, harness_log);
  _Exit(EXIT_FAILURE);
}

blob_t harness_copy(const uint8_t *bytes, size_t length) {
  return (blob_t){memcpy(malloc(length), bytes, length), length};
}

static uint8_t nibble(char digit) { return (uint8_t)(digit <= '9' ? digit - '0' : digit - 'a' + 10); }

blob_t harness_from_hex(const char *text) {
  size_t length = strspn(text, "0123456789abcdef") / 2;
  blob_t blob = {malloc(length), length};
  for (size_t i = 0; i < length; i++) blob.bytes[i] = (uint8_t)(nibble(text[2 * i]) << 4 | nibble(text[2 * i + 1]));
  return blob;
}

void harness_print_hex(const char *word, const uint8_t *bytes, size_t length) {
  printf("%s ", word);
  for (size_t i = 0; i < length; i++) printf("%02x", bytes[i]);
  putchar('\n');
}

void harness_run(const harness_case_t *cases, const char *name) {
  while (cases->name && strcmp(cases->name, name) != 0) cases++;
  CHECK(cases->name != NULL);
  cases->run();
}
