#ifndef SIXGATE_IN_LWIP_H
#define SIXGATE_IN_LWIP_H

/* Runs `work` as the lwIP thread and waits for it, whether or not lwIP has core locking. Not for that thread itself. */
void sixgate_in_lwip(void (*work)(void *context), void *context);

#endif
