/* Values of the command line. A wrong one is named with its flag, and ends the program. */
#ifndef NATIVE_PARSE_H
#define NATIVE_PARSE_H

#include "sixgate_node.h"

uint32_t parse_number(const char *flag, const char *text, uint32_t least, uint32_t most);

void parse_mac(const char *flag, const char *text, uint8_t mac[SIXGATE_MAC_BYTES]);

#endif
