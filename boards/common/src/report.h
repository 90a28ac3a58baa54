#ifndef SIXGATE_REPORT_H
#define SIXGATE_REPORT_H

#include <stddef.h>
#include <stdint.h>

/* Logs an event of the module, if it is of a kind that an operator wants to see. Node task only. */
void sixgate_report(uint32_t kind, uint32_t link, uint32_t value, const uint8_t *data, size_t length);

#endif
