/** A DHCPv6 codec that shares nothing with the module's, so that each is a check on the other. */
export * from "./codes.ts";
export { WireError } from "./cursor.ts";
export * from "./message.ts";
export * from "./reconfigure-key.ts";
export * from "./relay.ts";
export type * from "./types.ts";
