#include "queue.h"

#include <string.h>

#include "lwip/def.h"
#include "lwip/mem.h"
#include "lwip/pbuf.h"
#include "lwip/sys.h"

#define PLACES 16
#define BULK_PLACES 12
#define LONGEST_JOB_BYTES 2048
/* Far below where a port's conversion to ticks or nanoseconds could overflow. */
#define LONGEST_WAIT_MS (60u * 60u * 1000u)

typedef struct {
  sixgate_job_t job;
  uint32_t argument;
  size_t length;
  uint8_t data[];
} item_t;

static sys_mbox_t mailbox;
static uint32_t taken;
static uint32_t overflows;

bool sixgate_queue_init(void) { return sys_mbox_new(&mailbox, PLACES) == ERR_OK; }

static bool take_place(sixgate_priority_t priority) {
  SYS_ARCH_DECL_PROTECT(level);
  SYS_ARCH_PROTECT(level);
  bool has_room = taken < (priority == SIXGATE_QUEUE_URGENT ? PLACES : BULK_PLACES);
  if (has_room) taken++;
  SYS_ARCH_UNPROTECT(level);
  return has_room;
}

static void discard(item_t *item) {
  if (item != NULL) mem_free(item);
  SYS_ARCH_DEC(taken, 1);
}

static item_t *reserve(sixgate_priority_t priority, sixgate_job_t job, uint32_t argument, size_t length) {
  if (length > LONGEST_JOB_BYTES || !take_place(priority)) return NULL;
  item_t *item = mem_malloc((mem_size_t)(sizeof *item + length));
  if (item == NULL) {
    discard(NULL);
    return NULL;
  }
  *item = (item_t){.job = job, .argument = argument, .length = length};
  return item;
}

static bool submit(item_t *item) {
  if (item != NULL) {
    if (sys_mbox_trypost(&mailbox, item) == ERR_OK) return true;
    discard(item);
  }
  SYS_ARCH_INC(overflows, 1);
  return false;
}

bool sixgate_node_post(sixgate_job_t job, uint32_t argument, const void *data, size_t length) {
  item_t *item = reserve(SIXGATE_QUEUE_BULK, job, argument, length);
  if (item != NULL && length > 0) memcpy(item->data, data, length);
  return submit(item);
}

bool sixgate_queue_packet(sixgate_priority_t priority, sixgate_job_t job, uint32_t argument, const struct pbuf *packet,
                          uint16_t offset, uint16_t length) {
  item_t *item = reserve(priority, job, argument, length);
  if (item != NULL) item->length = pbuf_copy_partial(packet, item->data, length, offset);
  return submit(item);
}

/* A full mailbox refuses this, but then the task does not sleep either. */
void sixgate_queue_wake(void) { (void)sys_mbox_trypost(&mailbox, NULL); }

void sixgate_queue_run(uint32_t wait_ms) {
  void *message = NULL;
  /* To sys_arch_mbox_fetch, a wait of 0 means for ever. */
  if (wait_ms == 0) {
    if (sys_arch_mbox_tryfetch(&mailbox, &message) == SYS_MBOX_EMPTY) return;
  } else if (sys_arch_mbox_fetch(&mailbox, &message, LWIP_MIN(wait_ms, LONGEST_WAIT_MS)) == SYS_ARCH_TIMEOUT) {
    return;
  }
  item_t *item = message;
  if (item == NULL) return;
  item->job(item->argument, item->data, item->length);
  discard(item);
}

uint32_t sixgate_queue_overflows(void) {
  uint32_t count;
  SYS_ARCH_GET(overflows, count);
  return count;
}
