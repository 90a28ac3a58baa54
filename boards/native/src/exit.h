#ifndef NATIVE_EXIT_H
#define NATIVE_EXIT_H

#include <stdlib.h>

#include "sixgate_log.h"

#define EXIT_USAGE 2

/* Logs one error and ends the program. */
#define exit_with(status, ...) (sixgate_log(SIXGATE_LOG_ERROR, __VA_ARGS__), exit(status))

#endif
