/*
 * lwIP as a small board would set it up, for the RV32 build. Where it can, it is the opposite of Debian's: with the
 * resolver, without core locking, IPv4 or autoconfiguration. So both sides of each #if in boards/common are compiled.
 */
#define NO_SYS 0
#define LWIP_TCPIP_CORE_LOCKING 0
#define LWIP_IPV4 0
#define LWIP_ETHERNET 1
#define LWIP_IPV6 1
#define LWIP_IPV6_AUTOCONFIG 0
#define LWIP_IPV6_ADDRESS_LIFETIMES 1
#define LWIP_DNS 1
#define MEM_ALIGNMENT 4
