// Which slot an update may overwrite. boards/common/src/slot.c ranks slots in the same way to choose the one to run.
import { readImageHeader, type SlotBytes } from "./image.ts";

export type SlotName = "a" | "b";

export interface SlotChoice {
  readonly slots: readonly SlotName[];
  readonly generation: number;
}

/** Both are written, so that nothing older on the chip can win, and each can stand in for the other. */
export const FRESH_START: SlotChoice = { slots: ["a", "b"], generation: 1 };

const NEVER_TRAPPED = 0x01;
const NEVER_REFUSED = 0x02;

enum Standing {
  Unusable,
  Refused,
  Trapping,
  Sound,
}

function examine(slot: SlotBytes): { standing: Standing; generation: number } {
  const module = readImageHeader("module", slot.module);
  const config = readImageHeader("config", slot.config);
  if (!module || module.generation !== config?.generation || module.moduleCrc !== config.moduleCrc) {
    return { standing: Standing.Unusable, generation: 0 };
  }
  const { marks, generation } = module;
  if (!(marks & NEVER_REFUSED)) return { standing: Standing.Refused, generation };
  return { standing: marks & NEVER_TRAPPED ? Standing.Sound : Standing.Trapping, generation };
}

/** Keeps the slot that the board runs now, to fall back on. */
export function chooseSlot(contents: Readonly<Record<SlotName, SlotBytes>>): SlotChoice {
  const a = examine(contents.a);
  const b = examine(contents.b);
  const runsB = a.standing === b.standing ? ((b.generation - a.generation) | 0) > 0 : b.standing > a.standing;
  const kept = runsB ? b : a;
  if (kept.standing === Standing.Unusable) return FRESH_START;
  return { slots: [runsB ? "a" : "b"], generation: (kept.generation + 1) >>> 0 };
}
