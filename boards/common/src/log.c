#include "sixgate_log.h"

#include <stdarg.h>
#include <stdio.h>

#define LINE_BYTES 200

void sixgate_log(sixgate_log_level_t level, const char *format, ...) {
  char line[LINE_BYTES];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  for (char *c = line; *c != '\0'; c++) {
    if (*c < ' ' || *c > '~') *c = '?';
  }
  sixgate_port_log(level, line);
}
