/*
 * The board's application: ordinary lwIP sockets, worked by lines on standard input.
 *
 *   join GROUP               receive a group of the mesh
 *   send ADDRESS PORT TEXT   send a datagram to a group or a host
 *   stats                    print the node's figures
 *
 * Each datagram that arrives is printed as "received SOURCE TEXT".
 */
#ifndef NATIVE_CONSOLE_H
#define NATIVE_CONSOLE_H

#include <stdint.h>

void console_open(uint16_t port);

#endif
