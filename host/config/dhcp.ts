import type { Section, Settings } from "./family.ts";

export const dhcpKeys = {};

export const dhcpLinkKeys = {};

export function encodeDhcp(_settings: Settings<typeof dhcpKeys, typeof dhcpLinkKeys>): Section[] {
  return [];
}
