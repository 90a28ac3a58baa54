#include "file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "exit.h"

file_t file_map(const char *path) {
  struct stat status;
  int file = open(path, O_RDONLY);
  if (file < 0 || fstat(file, &status) != 0) exit_with(EXIT_USAGE, "cannot read %s: %s", path, strerror(errno));
  if (!S_ISREG(status.st_mode)) exit_with(EXIT_USAGE, "cannot read %s: it is not a plain file", path);
  size_t length = (size_t)status.st_size;
  const void *bytes = length > 0 ? mmap(NULL, length, PROT_READ, MAP_PRIVATE, file, 0) : "";
  if (bytes == MAP_FAILED) exit_with(EXIT_FAILURE, "cannot read %s: %s", path, strerror(errno));
  close(file);
  return (file_t){bytes, length};
}
