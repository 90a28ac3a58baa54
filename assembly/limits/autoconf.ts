/**
 * How much of the entry table advertisements may take on one link. Past a limit the new entry is refused, with
 * Notice.AdvertisedTableFull. Only a deprecated address ever makes way: see autoconf/learn.ts.
 */
export const MAX_ROUTERS: u32 = 3;
/** On-link prefixes and more specific routes. */
export const MAX_ADVERTISED_ROUTES: u32 = 6;
export const MAX_ADVERTISED_DNS: u32 = 3;
export const MAX_SLAAC_ADDRESSES: u32 = 4;
export const MAX_TEMPORARY_ADDRESSES: u32 = 6;
/** On all links together, so that leases always find room. */
export const MAX_ADVERTISED_ENTRIES: u32 = 22;

/** DNS servers passed on downstream. Further ones are left out: resolvers use no more. */
export const MAX_PASSED_DNS: u32 = 3;
/** Prefixes being withdrawn downstream. The one withdrawn longest ago makes way, with Notice.EntryTableFull. */
export const MAX_STALE_PREFIXES: u32 = 4;
