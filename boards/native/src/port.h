/* The port interface on Linux. */
#ifndef NATIVE_PORT_H
#define NATIVE_PORT_H

/* Names the file for the saved record. Without one, nothing is kept. */
void port_keep_state_in(const char *path);

#endif
