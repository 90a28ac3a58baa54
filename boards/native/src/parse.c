#include "parse.h"

#include <stdio.h>

#include "exit.h"

uint32_t parse_number(const char *flag, const char *text, uint32_t least, uint32_t most) {
  if (text == NULL) text = "";
  char *end;
  unsigned long number = strtoul(text, &end, 10);
  if (end == text || *end != '\0' || number < least || number > most) {
    exit_with(EXIT_USAGE, "%s: \"%s\" is not a number from %u to %u", flag, text, least, most);
  }
  return (uint32_t)number;
}

void parse_mac(const char *flag, const char *text, uint8_t mac[SIXGATE_MAC_BYTES]) {
  if (text == NULL) text = "";
  int end = 0;
  sscanf(text, "%2hhx:%2hhx:%2hhx:%2hhx:%2hhx:%2hhx%n", &mac[0], &mac[1], &mac[2], &mac[3], &mac[4], &mac[5], &end);
  if (end == 0 || text[end] != '\0')
    exit_with(EXIT_USAGE, "%s: \"%s\" is not a MAC such as 02:00:00:00:00:01", flag, text);
}
