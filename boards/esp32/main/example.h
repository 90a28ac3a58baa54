#ifndef EXAMPLE_H
#define EXAMPLE_H

/* The esp_eth_handle_t of this board's Ethernet port, or NULL when it has none. */
void *example_ethernet(void);

/* Multicasts a line into the mesh every few seconds, and logs those of the others. It returns only on an error. */
void example_chat(void);

#endif
