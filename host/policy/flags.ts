import { showValue } from "../config/values.ts";
import { UsageError } from "../errors.ts";

/** What a router advertises: M and O in its header, and A on its one prefix. */
export interface Flags {
  readonly m: boolean;
  readonly o: boolean;
  readonly a: boolean;
}

/** Null stands for a link with no router. */
export type Advertised = Flags | null;

const LETTERS = ["m", "o", "a"] as const;
const NO_ROUTER = "no-router";

export const ALL_FLAGS: readonly Flags[] = [false, true].flatMap((a) =>
  [false, true].flatMap((m) => [false, true].map((o) => ({ m, o, a }))),
);

/** Reads the flags that are set (`MO`), `none`, `no-router`, or each with its value (`M=1,O=0,A=1`). */
export function parseFlags(text: string): Advertised {
  const bare = text.trim().toLowerCase();
  if (bare === NO_ROUTER) return null;
  const items = bare === "none" ? [] : [...bare.matchAll(/([moa])(?:=?([01]))?[\s,+]*/gy)];
  const isWhole = bare === "none" || (bare !== "" && items.map(([item]) => item).join("") === bare);
  if (!isWhole || new Set(items.map(([, letter]) => letter)).size < items.length) {
    throw new UsageError(
      `${showValue(text)} is not a set of flags; write those that are set, such as MO, or M=1,O=0,A=1, none or ${NO_ROUTER}`,
    );
  }
  const isSet = (wanted: string): boolean => items.some(([, letter, value]) => letter === wanted && value !== "0");
  return { m: isSet("m"), o: isSet("o"), a: isSet("a") };
}

export function formatFlags(flags: Advertised): string {
  return flags ? LETTERS.map((letter) => `${letter.toUpperCase()}=${Number(flags[letter])}`).join(" ") : "no router";
}
