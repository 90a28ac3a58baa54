#ifndef SIXGATE_STATUS_H
#define SIXGATE_STATUS_H

/* Whoever returns a failure has already logged its cause. */
typedef enum {
  SIXGATE_OK,
  SIXGATE_NO_MEMORY,     /* the pool or the heap is too small */
  SIXGATE_BAD_MODULE,    /* damaged, or not a sixgate module */
  SIXGATE_WRONG_VERSION, /* a sixgate module with another interface version */
  SIXGATE_BAD_CONFIG,    /* the module refused its configuration */
  SIXGATE_TRAPPED,       /* the module trapped; from sixgate_node_step: it keeps doing so */
} sixgate_status_t;

#endif
