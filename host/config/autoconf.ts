import type { Section, Settings } from "./family.ts";

export const autoconfKeys = {};

export const autoconfLinkKeys = {};

export function encodeAutoconf(_settings: Settings<typeof autoconfKeys, typeof autoconfLinkKeys>): Section[] {
  return [];
}
