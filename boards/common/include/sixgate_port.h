/* What a board provides. Each function is defined once by the board and found by the linker. */
#ifndef SIXGATE_PORT_H
#define SIXGATE_PORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { SIXGATE_LOG_ERROR, SIXGATE_LOG_WARNING, SIXGATE_LOG_INFO } sixgate_log_level_t;

/* Milliseconds from any origin. It never steps back, and it runs during sleep. Called from any thread. */
uint64_t sixgate_port_now_ms(void);

/* Seconds since 2000-01-01 UTC, or 0 while the board does not know the date. Node task only. */
uint32_t sixgate_port_date_s(void);

/* 32 unpredictable bits: transaction ids and temporary addresses come from them. Node task only. */
uint32_t sixgate_port_random(void);

/* Reads the saved record. Returns its length, or 0 when there is none or it exceeds `capacity`. Node task only. */
size_t sixgate_port_load(uint8_t *record, size_t capacity);

/* Replaces the saved record, so that a power cut leaves the old one or the new one. Node task only. */
bool sixgate_port_save(const uint8_t *record, size_t length);

/* Writes one line of printable ASCII, given without its newline. Called from any thread. */
void sixgate_port_log(sixgate_log_level_t level, const char *line);

#endif
