import type { Section, Settings } from "./family.ts";

export const borderKeys = {};

export const borderLinkKeys = {};

export function encodeBorder(_settings: Settings<typeof borderKeys, typeof borderLinkKeys>): Section[] {
  return [];
}
