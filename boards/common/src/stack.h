/* lwIP as the node task sees it: each function here does its work in the lwIP thread, and waits for it. */
#ifndef SIXGATE_STACK_H
#define SIXGATE_STACK_H

#include "sixgate_node.h"

/* The two jobs bring the node task packets from links, and from applications for the mesh. */
void sixgate_stack_init(sixgate_job_t receive, sixgate_job_t seed);

/* Takes the links' roles from a configuration that the module has accepted. */
void sixgate_stack_configure(const sixgate_image_t *image, uint32_t features);

void sixgate_stack_send(uint32_t link, const uint8_t *packet, size_t length);

/* Applies an event of the module. One of no concern to lwIP, or too short for its kind, is passed over. */
void sixgate_stack_apply(uint32_t kind, uint32_t link, uint32_t value, const uint8_t *data, size_t length);

/* Takes out everything that events put in. */
void sixgate_stack_clear(void);

#endif
