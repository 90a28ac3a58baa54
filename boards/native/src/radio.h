/* The UDP radio of `sixgate run`, with the framing that boards put on the air. A board has one at most. */
#ifndef NATIVE_RADIO_H
#define NATIVE_RADIO_H

#include <stdint.h>

/* `setting` is LISTEN,PEER,...: ports on 127.0.0.1. If the port cannot be had, it says why and ends the program. */
void radio_open(uint32_t link, char *setting);

/* Goes on the air with this mesh key, or with none. Node task. */
void radio_start(const uint8_t *key);

#endif
