/** The sizes of the MPL forwarder. The number of domains is part of the boundary. */

/** For all domains. When every entry is live, a new seed's messages are refused with Drop.MplSeedSetFull. */
export const MAX_SEEDS: u32 = 16;

/**
 * Room for 4 datagrams of 1,280 bytes in a tunnel, or 32 packets of 128. When it is full the oldest message goes, with
 * Notice.MplBufferFull if it was still being forwarded.
 */
export const MESSAGE_ARENA_SIZE: u32 = 5536;

/** How many sequence numbers of a seed are tracked. At most 64, the width of the bitmap. */
export const SEQUENCE_WINDOW: i32 = 48;

/** Sequence numbers reserved by one save. A restart skips up to this many, so with the window it must stay below 128. */
export const SEQUENCE_BLOCK: u32 = 64;
