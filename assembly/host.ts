/** Everything that the module imports. This file's name is the name of the import module. */

/** Milliseconds from any origin, never going back. Read once for each call into the module. */
export declare function now(): u64;

export declare function random(): u32;

/** The ones' complement sum of big-endian 16-bit words, folded to 16 bits and not inverted (RFC 1071). */
export declare function checksum(data: usize, length: u32): u32;

/** Replaces the one deadline at which the host calls `timeout`. All ones means never. */
export declare function setTimer(deadline: u64): void;

/** A whole IPv6 packet. Its bytes, like those of an event, last only until the import returns. */
export declare function send(link: u32, packet: usize, length: u32): void;

export declare function event(kind: u32, link: u32, value: u32, data: usize, length: u32): void;
