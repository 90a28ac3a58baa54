/** Every feature switch, and the sizes that all families share. Those of one family are in limits/. */

/** Set for each target in asconfig.json. */
export const FULL: bool = SIXGATE_FULL !== 0;

/** MAC assignment, route information, preferred prefix, domain suffix, client FQDN and prefix exclude. */
export const DHCP_EXTENSIONS: bool = FULL;
export const RELAY: bool = FULL;
/** Router discovery, SLAAC and advertising downstream. */
export const AUTOCONF: bool = FULL;
/** Multicast between the mesh and the other links. */
export const BORDER: bool = FULL;

/** When the table is full a new entry is refused, with Notice.EntryTableFull. Nothing is pushed out. */
export const MAX_ENTRIES: u32 = FULL ? 36 : 24;

/** Free bytes before a packet that comes in, so that headers can be put in front of it without a copy. */
export const INPUT_HEADROOM: u32 = 64;
