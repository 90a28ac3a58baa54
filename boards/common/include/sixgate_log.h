#ifndef SIXGATE_LOG_H
#define SIXGATE_LOG_H

#include "sixgate_port.h"

/* Formats one line for the port. Bytes that are not printable ASCII become '?', and a long line is cut. */
void sixgate_log(sixgate_log_level_t level, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
