/*
 * Replays traces under WAMR. The clock and the random numbers are answered from the trace, and every output is held
 * against it, byte for byte. Each trace that agrees gets one line of JSON.
 */
#include <stdio.h>
#include <string.h>

#include "exit.h"
#include "file.h"
#include "generated/sixgate_boundary.h"
#include "sixgate_runtime.h"

#define POOL_BYTES (256 * 1024)

typedef struct sixgate_trace_record record_t;

static _Alignas(max_align_t) uint8_t pool[POOL_BYTES];

static struct {
  const char *path;
  file_t file;
  size_t at;
  unsigned long records;
} trace;

static _Noreturn void differ(const char *what) {
  sixgate_log(SIXGATE_LOG_ERROR, "record %lu differs: %s", trace.records, what);
  fprintf(stderr, "in %s\n", trace.path);
  exit(EXIT_FAILURE);
}

/* Its bytes follow it. */
static const record_t *take(enum sixgate_trace_type type) {
  const record_t *record = (const record_t *)(trace.file.bytes + trace.at);
  size_t left = trace.file.length - trace.at;
  trace.records++;
  if (left < sizeof *record || left - sizeof *record < record->length) differ("the trace ends inside a call");
  if (record->type != type) differ("the module did something else at this point");
  trace.at += sizeof *record + record->length;
  return record;
}

static void expect(record_t actual, const uint8_t *data, size_t length) {
  const record_t *recorded = take(actual.type);
  if (recorded->tag != actual.tag || recorded->link != actual.link || recorded->value != actual.value) {
    differ("its kind, link or value");
  }
  if (recorded->length != length || (length > 0 && memcmp(recorded + 1, data, length) != 0)) differ("its bytes");
}

static uint64_t now(void) { return take(SIXGATE_TRACE_TYPE_NOW)->value; }

static uint32_t random_bits(void) { return (uint32_t)take(SIXGATE_TRACE_TYPE_RANDOM)->value; }

static void set_timer(uint64_t deadline_ms) {
  expect((record_t){.type = SIXGATE_TRACE_TYPE_TIMER, .value = deadline_ms}, NULL, 0);
}

static void send(uint32_t link, const uint8_t *packet, size_t length) {
  expect((record_t){.type = SIXGATE_TRACE_TYPE_SEND, .link = (uint8_t)link}, packet, length);
}

static void event(uint32_t kind, uint32_t link, uint32_t value, const uint8_t *data, size_t length) {
  expect((record_t){.type = SIXGATE_TRACE_TYPE_EVENT, .tag = (uint8_t)kind, .link = (uint8_t)link, .value = value},
         data, length);
}

static const sixgate_imports_t IMPORTS = {now, random_bits, set_timer, send, event};

static bool call(const record_t *record, uint32_t *result) {
  uint32_t value = (uint32_t)record->value;
  switch (record->tag) {
    case SIXGATE_CALL_CONFIGURE:
      return sixgate_runtime_call(SIXGATE_EXPORT_CONFIGURE, record->length, 0, result);
    case SIXGATE_CALL_RESTORE:
      return sixgate_runtime_call(SIXGATE_EXPORT_RESTORE, record->length, value, result);
    case SIXGATE_CALL_START:
      return sixgate_runtime_call(SIXGATE_EXPORT_START, value, 0, NULL);
    case SIXGATE_CALL_LINK_UP:
      return sixgate_runtime_call(SIXGATE_EXPORT_LINK_UP, record->link, 0, NULL);
    case SIXGATE_CALL_LINK_DOWN:
      return sixgate_runtime_call(SIXGATE_EXPORT_LINK_DOWN, record->link, 0, NULL);
    case SIXGATE_CALL_RECEIVE:
      return sixgate_runtime_call(SIXGATE_EXPORT_RECEIVE, record->link, record->length, NULL);
    case SIXGATE_CALL_MULTICAST:
      return sixgate_runtime_call(SIXGATE_EXPORT_MULTICAST, record->length, 0, NULL);
    case SIXGATE_CALL_TIMEOUT:
      return sixgate_runtime_call(SIXGATE_EXPORT_TIMEOUT, 0, 0, NULL);
    case SIXGATE_CALL_STOP:
      return sixgate_runtime_call(SIXGATE_EXPORT_STOP, value, 0, NULL);
    default:
      differ("it names no export");
  }
}

static void replay(const char *path, file_t full, file_t lite) {
  trace.path = path;
  trace.file = file_map(path);
  trace.records = 0;
  const struct sixgate_trace_header *header = (const void *)trace.file.bytes;
  trace.at = sizeof *header;
  if (trace.file.length < trace.at || header->magic != SIXGATE_TRACE_MAGIC || header->version > SIXGATE_TRACE_VERSION) {
    exit_with(EXIT_USAGE, "%s is not a sixgate trace that this release reads", path);
  }
  file_t module = header->features != 0 ? full : lite;
  if (sixgate_runtime_open(pool, sizeof pool, module.bytes, module.length, &IMPORTS) != SIXGATE_OK) exit(EXIT_FAILURE);
  while (trace.at < trace.file.length) {
    const record_t *record = take(SIXGATE_TRACE_TYPE_CALL);
    uint32_t result = 0;
    sixgate_runtime_write((const uint8_t *)(record + 1), record->length);
    if (!call(record, &result)) differ("the module trapped");
    if (take(SIXGATE_TRACE_TYPE_RETURN)->value != result) differ("the result");
  }
  printf("{\"records\":%lu,\"poolPeakBytes\":%u,\"linearMemoryBytes\":%u,\"stackBytes\":%zu}\n", trace.records,
         sixgate_runtime_pool_peak_bytes(), sixgate_runtime_linear_memory_bytes(), SIXGATE_STACK_BYTES);
  sixgate_runtime_close();
}

int main(int count, char **words) {
  if (count < 4) exit_with(EXIT_USAGE, "usage: sixgate-replay FULL.wasm LITE.wasm TRACE...");
  file_t full = file_map(words[1]);
  file_t lite = file_map(words[2]);
  for (int i = 3; i < count; i++) replay(words[i], full, lite);
  return EXIT_SUCCESS;
}
