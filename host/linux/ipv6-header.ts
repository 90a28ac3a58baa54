/** Where fields stand in the IPv6 header (RFC 8200 §3), for code that looks at a packet without parsing it. */
export const PAYLOAD_LENGTH = 4;
export const NEXT_HEADER = 6;
export const SOURCE = 8;
export const DESTINATION = 24;

/** The first byte of a multicast address. */
export const MULTICAST = 0xff;
