/* What the C tests share: a clock and random numbers that they control, and checks. */
#ifndef HARNESS_H
#define HARNESS_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sixgate_port.h"

#define CHECK(condition) ((condition) ? (void)0 : harness_fail(__FILE__, __LINE__, #condition))

typedef struct {
  uint8_t *bytes;
  size_t length;
} blob_t;

typedef struct {
  const char *name;
  void (*run)(void);
} harness_case_t;

extern uint64_t harness_now_ms;

/* Every line logged since the test last emptied it. */
extern char harness_log[1024];

_Noreturn void harness_fail(const char *file, int line, const char *condition);

/* The next random numbers are these; after them come those of a seeded generator. */
void harness_queue_random(uint32_t bits);

/* In a block of exactly that size, so that the sanitizer sees a read past it. */
blob_t harness_copy(const uint8_t *bytes, size_t length);
blob_t harness_from_hex(const char *text);
void harness_print_hex(const char *word, const uint8_t *bytes, size_t length);

/* Runs the case of that name. The list ends with an empty entry. */
void harness_run(const harness_case_t *cases, const char *name);

#endif
