/* An Ethernet driver for lwIP on a TAP device. The link has its carrier while the device is up. */
#ifndef NATIVE_TAP_H
#define NATIVE_TAP_H

#include "sixgate_node.h"

/* `setting` is NAME,MAC. If the device cannot be opened, it says why and ends the program. */
void tap_open(uint32_t link, char *setting);

#endif
