/* Reads the module's configuration, for the few settings that the stack shares with it. */
#ifndef SIXGATE_CONFIG_H
#define SIXGATE_CONFIG_H

#include "sixgate_node.h"

/* Copies a section as the module does: what is missing of `size` bytes becomes zero. Returns how many were there. */
size_t sixgate_config_section(const sixgate_image_t *image, uint16_t code, void *into, size_t size);

#endif
