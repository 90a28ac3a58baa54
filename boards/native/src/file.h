#ifndef NATIVE_FILE_H
#define NATIVE_FILE_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
  const uint8_t *bytes;
  size_t length;
} file_t;

/* Maps a file read-only, as a board maps its flash. If it cannot, it says why and ends the program. */
file_t file_map(const char *path);

#endif
