/* The module under WAMR, with no network stack. The node is built on it, and so is the replay of traces. */
#ifndef SIXGATE_RUNTIME_H
#define SIXGATE_RUNTIME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "sixgate_status.h"

/* The interpreter's frames, which are mostly pointers. A test holds this against the module's deepest chain of calls.
 */
#define SIXGATE_STACK_BYTES (768 * sizeof(void *))

typedef enum {
  SIXGATE_EXPORT_VERSION,
  SIXGATE_EXPORT_FEATURES,
  SIXGATE_EXPORT_INPUT,
  SIXGATE_EXPORT_CONFIGURE,
  SIXGATE_EXPORT_RESTORE,
  SIXGATE_EXPORT_START,
  SIXGATE_EXPORT_LINK_UP,
  SIXGATE_EXPORT_LINK_DOWN,
  SIXGATE_EXPORT_RECEIVE,
  SIXGATE_EXPORT_MULTICAST,
  SIXGATE_EXPORT_TIMEOUT,
  SIXGATE_EXPORT_STOP,
  SIXGATE_EXPORT_COUNT
} sixgate_export_t;

/* The module's imports. Pointers have been checked against linear memory, and last until the function returns. */
typedef struct {
  uint64_t (*now)(void);
  uint32_t (*random)(void);
  void (*set_timer)(uint64_t deadline_ms);
  void (*send)(uint32_t link, const uint8_t *packet, size_t length);
  void (*event)(uint32_t kind, uint32_t link, uint32_t value, const uint8_t *data, size_t length);
} sixgate_imports_t;

/* Starts WAMR in `pool`, loads a copy of the module and makes its instance. A failure leaves nothing behind. */
sixgate_status_t sixgate_runtime_open(void *pool, size_t pool_bytes, const uint8_t *module, size_t module_bytes,
                                      const sixgate_imports_t *imports);

/* Replaces the instance with a fresh one. */
sixgate_status_t sixgate_runtime_reset(void);

void sixgate_runtime_close(void);

/* Fills the module's input buffer. Bytes that do not fit are left out: the module refuses their length. */
void sixgate_runtime_write(const uint8_t *bytes, size_t length);

/* Calls an export, which takes as many of the two arguments as it has parameters. A trap is logged and gives false. */
bool sixgate_runtime_call(sixgate_export_t call, uint32_t first, uint32_t second, uint32_t *result);

uint32_t sixgate_runtime_pool_peak_bytes(void);
uint32_t sixgate_runtime_linear_memory_bytes(void);

#endif
