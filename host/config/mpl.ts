import type { Section, Settings } from "./family.ts";

export const mplKeys = {};

export const mplLinkKeys = {};

export function encodeMpl(_settings: Settings<typeof mplKeys, typeof mplLinkKeys>): Section[] {
  return [];
}
