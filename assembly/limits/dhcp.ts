/** What one link's client keeps. Items of a Reply past these numbers are left out, with Notice.TooManyItems. */
export const MAX_LEASES: u32 = 8;
export const MAX_ROUTERS: u32 = 4;
export const MAX_ROUTES: u32 = 12;
export const MAX_DNS_SERVERS: u32 = 3;

/** Messages that the relay remembers having passed on. The oldest is forgotten, so a late copy of it goes on too. */
export const RELAY_MEMORY: u32 = 16;
