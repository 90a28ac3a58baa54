/* The node task's mailbox: the only way in for other threads, and the one timer that the task sleeps on. */
#ifndef SIXGATE_QUEUE_H
#define SIXGATE_QUEUE_H

#include "sixgate_node.h"

struct pbuf;

/* Bulk traffic cannot take the last places, so that a lease is still renewed during a flood. */
typedef enum { SIXGATE_QUEUE_BULK, SIXGATE_QUEUE_URGENT } sixgate_priority_t;

bool sixgate_queue_init(void);

/* Queues a copy of `length` bytes of a pbuf chain, from `offset` on. */
bool sixgate_queue_packet(sixgate_priority_t priority, sixgate_job_t job, uint32_t argument, const struct pbuf *packet,
                          uint16_t offset, uint16_t length);

/* Ends the current or the next wait. */
void sixgate_queue_wake(void);

/* Waits at most `wait_ms` for one job, and runs it. */
void sixgate_queue_run(uint32_t wait_ms);

uint32_t sixgate_queue_overflows(void);

#endif
